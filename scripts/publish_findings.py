from yearclass.analyses.running import findings_table
from yearclass.tables.findings import FINDINGS
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish({FINDINGS.name: findings_table(job.results(), job.analyses)}, (FINDINGS,))
