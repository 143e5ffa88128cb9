from yearclass.tables.catalog import schemas_of
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish(job.parts(), schemas_of(job.analysis))
