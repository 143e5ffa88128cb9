import json
from pathlib import Path

from yearclass.analyses.catalog import schemas_of
from yearclass.analyses.reporting import write_report
from yearclass.atomic import write_text
from yearclass.report.summary import summarise
from yearclass.workflow.config import Config
from yearclass.workflow.job import current_job
from yearclass.workflow.provenance import provenance

with current_job() as job:
    results, record = job.results(), provenance(job.settings(Config), job.simulated)
    tables = {name: schemas_of(name) for name in job.analyses}
    write_text(Path(job.output.provenance), json.dumps(record, indent=1))
    write_text(Path(job.output.summary), summarise(results, tables, job.folder, job.simulated))
    write_report(job.folder)
