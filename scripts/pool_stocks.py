from yearclass.analyses.running import pool
from yearclass.workflow.job import current_job

with current_job() as job, job.remembering():
    job.write(pool(job.analysis, job.section, job.seed, job.database(), job.parts(), job.study))
    if not job.study:
        job.publish_parts()
