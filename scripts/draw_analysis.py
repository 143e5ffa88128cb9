from pathlib import Path

from yearclass.figures.saving import save_plots
from yearclass.tables.catalog import part
from yearclass.workflow.job import current_job

with current_job() as job:
    plots = part("figures", job.analysis).draw(job.results())
    save_plots(plots, Path(job.output[0]), job.simulated)
