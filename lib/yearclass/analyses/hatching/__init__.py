"""What shapes the hatch dates of the larvae that survive?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.hatching.settings import HatchingStudy
from yearclass.analyses.hatching.tables import TABLES

ANALYSIS = Analysis(
    title="Hatch dates and larval survival",
    summary="Hatch-date models, by study.",
    shape="studies",
    settings=HatchingStudy,
    tables=TABLES,
    fit=Step(mem_mb=600, minutes=20),
)
