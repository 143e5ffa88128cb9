from yearclass.analyses.productivity.pool import NEEDED, pool_stocks
from yearclass.config.productivity import ProductivitySettings
from yearclass.workflow.job import current_job

with current_job() as job:
    parts = {name: job.parts(name)[name] for name in NEEDED}
    job.write(pool_stocks(parts, job.database(), job.settings(ProductivitySettings), job.seed))
