from yearclass.analyses.productivity.stocks import fit_stocks
from yearclass.config.productivity import ProductivitySettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(fit_stocks(job.database(), job.settings(ProductivitySettings), job.seed))
