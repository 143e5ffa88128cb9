import json
from pathlib import Path

from yearclass.atomic import write_text
from yearclass.config.root import Config
from yearclass.report.page import render_page
from yearclass.report.summary import summarise
from yearclass.workflow.job import current_job
from yearclass.workflow.provenance import provenance

with current_job() as job:
    config, results = job.settings(Config), job.results()
    analyses, record = list(config.analyses.listed()), provenance(config, job.simulated)
    write_text(Path(job.output.provenance), json.dumps(record, indent=1))
    write_text(Path(job.output.summary), summarise(results, analyses, job.folder, job.simulated))
    write_text(Path(job.output.page), render_page(results, analyses, job.folder, record))
