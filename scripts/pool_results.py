from yearclass.analyses.catalog import part, responses
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(part(job.analysis, "pool").pool_results(job.results(), responses(), job.section))
    job.publish_parts()
