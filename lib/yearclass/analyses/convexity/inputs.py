"""Reading a study's input as its run will, for `yearclass check`."""

from yearclass.analyses.convexity.cohorts import read_cohorts
from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database


def read_inputs(study: ConvexityStudy, database: Database | None, outcome: Outcome) -> None:
    read_cohorts(study)
