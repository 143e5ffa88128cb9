import json
from pathlib import Path

import pandas as pd

from yearclass.analyses.running import findings_table
from yearclass.atomic import write_text
from yearclass.report.summary import summarise
from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.findings import FINDINGS, SENSITIVITY
from yearclass.workflow.config import Config
from yearclass.workflow.job import current_job
from yearclass.workflow.provenance import provenance

with current_job() as job:
    parts = job.parts()
    frames = [parts.get("exclusions", pd.DataFrame())]
    if job.input.stocks:
        frames.append(job.database().selected_tables()["exclusions"])
    # Two jobs of one study may leave the same stock out for the same reason.
    job.publish({EXCLUSIONS.name: pd.concat(frames).drop_duplicates()}, (EXCLUSIONS,))
    job.publish({SENSITIVITY.name: parts.get("sensitivity", pd.DataFrame())}, (SENSITIVITY,))
    job.publish({FINDINGS.name: findings_table(job.results(), job.analyses)}, (FINDINGS,))
    record = provenance(job.settings(Config), job.simulated)
    write_text(Path(job.output.provenance), json.dumps(record, indent=1))
    summary = summarise(job.results(EXCLUSIONS, FINDINGS), job.analyses, job.simulated)
    write_text(Path(job.output.summary), summary)
