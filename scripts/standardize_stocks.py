from pathlib import Path

from yearclass.config.database import DatabaseSettings
from yearclass.standardize.assemble import build_database
from yearclass.tables.bundles import read_bundles
from yearclass.tables.core import TABLES
from yearclass.workflow.ingest import from_tables
from yearclass.workflow.job import current_job

with current_job() as job, job.remembering():
    settings = job.settings(DatabaseSettings)
    stocks = {
        name: from_tables(read_bundles([Path(path)]))
        for name, path in zip(settings.sources, job.input.sources, strict=True)
    }
    sea_floor = read_bundles(map(Path, job.input.sea_floor))
    database = build_database(stocks, settings, sea_floor)
    job.write(database.tables())
    job.publish(database.selected_tables(), TABLES)
