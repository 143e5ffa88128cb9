"""Reading a study's input as its run will, for `yearclass check`."""

from yearclass.analyses.forecast.series import read_series
from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database


def read_inputs(study: ForecastStudy, database: Database | None, outcome: Outcome) -> None:
    read_series(study, outcome)
