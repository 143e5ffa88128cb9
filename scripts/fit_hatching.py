from yearclass.analyses.hatching.study import run_study
from yearclass.config.hatching import HatchingStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(run_study(job.study, job.settings(HatchingStudy)))
