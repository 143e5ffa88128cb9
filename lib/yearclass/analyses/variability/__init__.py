"""Is survival more variable when spawners are few?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.tables import RESPONSES, TABLES

ANALYSIS = Analysis(
    title="Survival variability",
    summary="Survival variability against spawner abundance.",
    shape="stocks",
    settings=VariabilitySettings,
    tables=TABLES,
    fit=Step(mem_mb=600, minutes=15),
    pool=Step(mem_mb=800, minutes=10),
    responses=RESPONSES,
)
