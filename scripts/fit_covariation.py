from yearclass.analyses.covariation import fit_study
from yearclass.config.covariation import CovariationStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(fit_study(job.database(), job.study, job.settings(CovariationStudy), job.seed))
