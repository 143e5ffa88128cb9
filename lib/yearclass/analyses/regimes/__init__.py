"""Has recruitment shifted between regimes, and do spawners drive it?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.regimes.settings import RegimesSettings
from yearclass.analyses.regimes.tables import TABLES

ANALYSIS = Analysis(
    title="Recruitment regimes",
    summary="Shifts in productivity and recruitment, and whether spawners drive recruitment.",
    shape="stocks",
    settings=RegimesSettings,
    tables=TABLES,
    fit=Step(mem_mb=700, minutes=10),
    pool=Step(mem_mb=700, minutes=10),
)
