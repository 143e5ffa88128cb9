from yearclass.simulate.calibration.table import CALIBRATION
from yearclass.workflow.job import current_job

with current_job() as job:
    job.publish(dict(job.parts()), (CALIBRATION,))
