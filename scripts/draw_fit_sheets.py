from pathlib import Path

from yearclass.analyses.fit_sheet import draw_sheet
from yearclass.figures.saving import save_plots
from yearclass.workflow.job import current_job

with current_job() as job:
    results = job.results()
    sheets = (draw_sheet(results, stock) for stock in job.spec["stocks"])
    save_plots(sheets, Path(job.output[0]), job.simulated)
