"""A scientist's own function, in Python or R, run on every stock and pooled."""

from yearclass.analyses.custom.settings import CustomStudy
from yearclass.analyses.custom.tables import RESPONSES, TABLES
from yearclass.analyses.declaration import Analysis, Step

ANALYSIS = Analysis(
    title="Your own models",
    summary="Your own function of each stock, by study. A run executes its code.",
    shape="stocks",
    named=True,
    settings=CustomStudy,
    tables=TABLES,
    preflight=Step(mem_mb=1000, minutes=10),
    fit=Step(mem_mb=1000, minutes=60),
    pool=Step(mem_mb=800, minutes=10),
    responses=RESPONSES,
)
