from yearclass.analyses.running import fit
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write_batch(lambda stocks: fit(job.analysis, job.section, job.seed, stocks, job.study))
