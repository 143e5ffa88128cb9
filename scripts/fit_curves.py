from yearclass.analyses.curves import fit_stocks
from yearclass.config.curves import CurvesSettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(fit_stocks(job.database(), job.settings(CurvesSettings)))
