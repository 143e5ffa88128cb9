"""Do partner stocks or covariates affect pre-recruit survival, across regions?

Each model of a study is a job, so the rules are its own: rules/interactions.smk.
"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.interactions.tables import TABLES

ANALYSIS = Analysis(
    title="Species interactions and other drivers",
    summary="The effects of other species and of covariates, by study.",
    shape="studies",
    settings=InteractionStudy,
    tables=TABLES,
    preflight=Step(mem_mb=500, minutes=5),
)
