import json
from pathlib import Path

from yearclass.atomic import write_text
from yearclass.files.tabular import read_table
from yearclass.tables.bundles import write_bundle
from yearclass.workflow.deal import deal
from yearclass.workflow.hands import Dealing
from yearclass.workflow.job import current_job

with current_job() as job:
    dealing = job.settings(Dealing)
    for table in dealing.tables:
        read_table(table.path, table.options, table.expect)
    hands = deal(job.database(), dealing) if dealing.hands else ()
    digests = {
        name: write_bundle(Path(path), tables)
        for name, path, tables in zip(dealing.hands, job.output.hands, hands, strict=True)
    }
    write_text(Path(job.output.manifest), json.dumps(digests))
