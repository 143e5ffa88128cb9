from yearclass.analyses.interactions.review import review_study
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    settings = job.settings(InteractionStudy)
    job.write(review_study(job.database(), settings, job.study, job.parts(), job.seed))
