from yearclass.analyses.survival.study import run_study
from yearclass.config.survival import SurvivalStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    database = job.database() if job.input.stocks else None
    job.write(run_study(job.study, job.settings(SurvivalStudy), job.seed, database))
