from yearclass.analyses.variability.pool import pool_stocks
from yearclass.config.variability import VariabilitySettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(pool_stocks(job.parts(), job.settings(VariabilitySettings)))
