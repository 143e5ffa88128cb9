from yearclass.config.sources import SourceSettings
from yearclass.sources.reading import read_source
from yearclass.workflow.job import current_job
from yearclass.workflow.stock_cache import to_tables

with current_job() as job:
    job.write(to_tables(read_source(job.settings(SourceSettings))))
