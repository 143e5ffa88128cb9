from yearclass.analyses.reproductive_rate import pool_rates
from yearclass.config.reproductive_rate import ReproductiveRateSettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(pool_rates(job.database(), job.settings(ReproductiveRateSettings)))
