from yearclass.config.sources import SourceSettings
from yearclass.workflow.ingest import ingest
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(ingest(job.settings(SourceSettings)))
