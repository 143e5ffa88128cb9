"""Do stocks change in productivity together?"""

from yearclass.analyses.covariation.settings import CovariationStudy
from yearclass.analyses.covariation.tables import TABLES
from yearclass.analyses.declaration import Analysis, Step

ANALYSIS = Analysis(
    title="Shared changes in productivity",
    summary="Shared changes in productivity, by study.",
    shape="studies",
    settings=CovariationStudy,
    tables=TABLES,
    fit=Step(mem_mb=1000, minutes=60),
)
