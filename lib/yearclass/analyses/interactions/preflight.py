"""Reading a study's covariates, so that a bad file stops the run before any fit."""

from contextlib import suppress

from yearclass.analyses.interactions.covariates import open_covariates
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.errors import Declined


def check(settings: InteractionStudy, study: str) -> None:
    # The stock sheet is not read yet, so any driver may be a partner. The run records the rest.
    for partners in ((), settings.driver):
        with suppress(Declined), open_covariates(settings, partners):
            return
