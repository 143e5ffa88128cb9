"""What is the maximum reproductive rate, and what prior suits a new stock?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.reproductive_rate.settings import ReproductiveRateSettings
from yearclass.analyses.reproductive_rate.tables import RESPONSES, TABLES

ANALYSIS = Analysis(
    title="Maximum reproductive rate",
    summary="Maximum reproductive rate and steepness.",
    shape="stocks",
    settings=ReproductiveRateSettings,
    tables=TABLES,
    pool=Step(mem_mb=800, minutes=10, rule="pool_reproductive_rates"),
    responses=RESPONSES,
)
