from pathlib import Path

from yearclass.analyses.catalog import part
from yearclass.atomic import write_text
from yearclass.workflow.job import current_job

with current_job() as job:
    part(job.analysis, "preflight").check(job.section, job.study)
    write_text(Path(job.output[0]), "")
