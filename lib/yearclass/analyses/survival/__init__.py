"""Does the environment switch the density dependence of survival?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.analyses.survival.tables import TABLES

ANALYSIS = Analysis(
    title="Survival and the environment",
    summary="Additive and threshold models of survival, by study.",
    shape="studies",
    settings=SurvivalStudy,
    tables=TABLES,
    fit=Step(mem_mb=800, minutes=20),
)
