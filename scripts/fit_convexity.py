from yearclass.analyses.convexity.study import run_study
from yearclass.config.convexity import ConvexityStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(run_study(job.study, job.settings(ConvexityStudy), job.seed))
