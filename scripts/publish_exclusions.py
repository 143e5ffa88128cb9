import pandas as pd

from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.findings import SENSITIVITY
from yearclass.workflow.job import current_job

with current_job() as job:
    parts = job.parts()
    frames = [parts.get("exclusions", pd.DataFrame())]
    if job.input.stocks:
        frames.append(job.database().selected_tables()["exclusions"])
    # Two jobs of one study may leave the same stock out for the same reason.
    job.publish({"exclusions": pd.concat(frames).drop_duplicates()}, (EXCLUSIONS,))
    job.publish({"sensitivity": parts.get("sensitivity", pd.DataFrame())}, (SENSITIVITY,))
