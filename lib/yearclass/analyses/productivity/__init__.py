"""Has productivity changed?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.tables import RESPONSES, TABLES

ANALYSIS = Analysis(
    title="Productivity through time",
    summary="Productivity through time.",
    shape="stocks",
    settings=ProductivitySettings,
    tables=TABLES,
    fit=Step(mem_mb=700, minutes=15),
    pool=Step(mem_mb=2000, minutes=10),
    responses=RESPONSES,
)
