"""Do the stocks' results differ by family, basin or any other column?"""

from yearclass.analyses.comparisons.settings import ComparisonsSettings
from yearclass.analyses.comparisons.tables import TABLES
from yearclass.analyses.declaration import Analysis, Step

ANALYSIS = Analysis(
    title="Comparisons between stocks",
    summary="Differences between groups of stocks.",
    shape="results",
    settings=ComparisonsSettings,
    tables=TABLES,
    pool=Step(mem_mb=800, minutes=10, rule="compare_stocks"),
)
