"""Reading a study's input as its run will, for `yearclass check`."""

from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.analyses.survival.stages import read_stages
from yearclass.database import Database


def read_inputs(study: SurvivalStudy, database: Database | None, outcome: Outcome) -> None:
    read_stages(study, database)
