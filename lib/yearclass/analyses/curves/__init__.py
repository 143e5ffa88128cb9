"""Which stock-recruit curve fits each stock, and what are its reference points?"""

from yearclass.analyses.curves.settings import CurvesSettings
from yearclass.analyses.curves.tables import TABLES
from yearclass.analyses.declaration import Analysis, Step

ANALYSIS = Analysis(
    title="Stock-recruit curves",
    summary="Stock-recruit curves.",
    shape="stocks",
    settings=CurvesSettings,
    tables=TABLES,
    fit=Step(mem_mb=600, minutes=10),
    pool=Step(mem_mb=800, minutes=10),
)
