from yearclass.analyses.forecast.study import run_study
from yearclass.config.forecast import ForecastStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(run_study(job.study, job.settings(ForecastStudy), job.seed))
