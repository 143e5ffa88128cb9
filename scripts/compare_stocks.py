from yearclass.analyses.comparisons import compare
from yearclass.config.comparisons import ComparisonsSettings
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(compare(job.results(), job.settings(ComparisonsSettings)))
