from yearclass.simulate.calibration.scoring import calibrate
from yearclass.workflow.job import current_job

with current_job() as job:
    job.write({"calibration": calibrate(job.wildcards.analysis, job.wildcards.truth, job.seed)})
