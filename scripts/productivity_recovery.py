from yearclass.simulate.productivity import recovery_study
from yearclass.tables.productivity_recovery import TABLES
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish(recovery_study(job.seed), TABLES)
