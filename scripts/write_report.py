from yearclass.analyses.reporting import write_report
from yearclass.workflow.job import current_job

with current_job() as job:
    write_report(job.folder)
