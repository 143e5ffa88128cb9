from yearclass.config.database import MapSettings
from yearclass.standardize.habitat.stocks import measured
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write(measured(job.settings(MapSettings)))
