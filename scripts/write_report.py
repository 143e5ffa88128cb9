import json
from pathlib import Path

from yearclass.analyses.catalog import declared, part, responses, schemas_of
from yearclass.atomic import write_text
from yearclass.report.page import Chapter, render_page
from yearclass.report.summary import summarise
from yearclass.workflow.config import Config
from yearclass.workflow.job import current_job
from yearclass.workflow.provenance import provenance

with current_job() as job:
    results, record = job.results(), provenance(job.settings(Config), job.simulated)
    tables = {name: schemas_of(name) for name in job.analyses}
    chapters = [
        Chapter(name, declared(name).title, part(name, "findings").describe(results), tables[name])
        for name in job.analyses
    ]
    page = render_page(results, chapters, responses(), job.folder, record)
    write_text(Path(job.output.provenance), json.dumps(record, indent=1))
    write_text(Path(job.output.summary), summarise(results, tables, job.folder, job.simulated))
    write_text(Path(job.output.page), page)
