"""Does a partner stock or a covariate affect pre-recruit survival, across regions?

Each model of a study is a job, so the rules are its own: rules/interactions.smk.
"""

from yearclass.analyses.declaration import Analysis
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.interactions.tables import TABLES

ANALYSIS = Analysis(
    title="Species interactions",
    summary="The effect of another species or a covariate, by study.",
    shape="studies",
    settings=InteractionStudy,
    tables=TABLES,
)
