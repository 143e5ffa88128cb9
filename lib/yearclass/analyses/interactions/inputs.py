"""Reading a study's input as its run will, for `yearclass check`."""

from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database


def read_inputs(study: InteractionStudy, database: Database | None, outcome: Outcome) -> None:
    if database:
        gather(database, study, outcome)
