"""Loading the user's function without calling it, so that a fault stops the run before any fit."""

import pandas as pd

from yearclass.analyses.custom.calls import Calls
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.analyses.custom.stocks import call
from yearclass.errors import InputError


def check(settings: CustomStudy, study: str) -> None:
    try:
        call(settings, Calls(pd.DataFrame(), pd.DataFrame(), [], []))
    except InputError as error:
        raise InputError(f"analyses.custom.{study}: {error}") from error
