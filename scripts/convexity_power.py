import pandas as pd

from yearclass.analyses.convexity.tables import POWER
from yearclass.simulate.convexity_power import POWER_SCENARIOS, SIZE_SCENARIOS, rejection_rates
from yearclass.workflow.job import current_job

with current_job() as job:
    scenarios = SIZE_SCENARIOS + POWER_SCENARIOS
    rows = [row for scenario in scenarios for row in rejection_rates(scenario, job.seed)]
    job.publish({POWER.name: pd.DataFrame(rows)}, (POWER,))
