from pathlib import Path

from yearclass.config.database import DatabaseSettings
from yearclass.standardize.assemble import build_database
from yearclass.tables.bundles import read_bundles
from yearclass.workflow.job import current_job
from yearclass.workflow.stock_cache import from_tables

with current_job() as job:
    settings = job.settings(DatabaseSettings)
    stocks = {
        name: from_tables(read_bundles([Path(path)]))
        for name, path in zip(settings.sources, job.input.sources, strict=True)
    }
    job.write(build_database(stocks, settings).tables())
