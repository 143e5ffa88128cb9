"""Reading a study's input as its run will, for `yearclass check`."""

from yearclass.analyses.hatching.covariates import read_study
from yearclass.analyses.hatching.settings import HatchingStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database


def read_inputs(study: HatchingStudy, database: Database | None, outcome: Outcome) -> None:
    read_study(study, outcome)
