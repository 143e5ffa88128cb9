"""Is survival between two ages density dependent?"""

from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.convexity.tables import TABLES
from yearclass.analyses.declaration import Analysis, Step

ANALYSIS = Analysis(
    title="Density-dependent survival",
    summary="Density-dependent survival between two stages, by study.",
    shape="studies",
    settings=ConvexityStudy,
    tables=TABLES,
    fit=Step(mem_mb=600, minutes=20),
)
