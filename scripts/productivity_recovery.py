from yearclass.analyses.productivity.recovery_tables import TABLES
from yearclass.simulate.productivity import recovery_study
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish(recovery_study(job.seed), TABLES)
