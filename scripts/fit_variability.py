from yearclass.analyses.variability.stocks import fit_stocks
from yearclass.config.variability import VariabilitySettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(fit_stocks(job.database(), job.settings(VariabilitySettings), job.seed))
