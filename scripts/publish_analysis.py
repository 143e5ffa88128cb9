from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish_parts()
