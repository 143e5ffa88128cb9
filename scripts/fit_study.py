from yearclass.analyses.running import fit
from yearclass.workflow.job import current_job

with current_job() as job:
    database = job.database() if job.input.stocks else None
    job.write(fit(job.analysis, job.section, job.seed, database, job.study))
