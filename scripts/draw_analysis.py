from pathlib import Path

from yearclass.analyses.catalog import part
from yearclass.figures.saving import save_plots
from yearclass.workflow.job import current_job

with current_job() as job:
    plots = part(job.analyses[0], "figures").draw(job.results())
    save_plots(plots, Path(job.output[0]), job.simulated)
