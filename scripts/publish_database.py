from yearclass.tables.core import TABLES
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish(job.database().selected_tables(), TABLES)
