"""The `curves` analysis."""

import numpy as np

from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.config.curves import CurvesSettings
from yearclass.database import Database
from yearclass.errors import Declined


def fit_stocks(database: Database, settings: CurvesSettings) -> Tables:
    outcome = Outcome("curves")
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            pairs = stock.pairs()
            n = len(pairs.years)
            if n < settings.min_pairs:
                raise Declined("too_few_pairs", f"{n} of {settings.min_pairs} needed")
            slope, intercept = np.polyfit(pairs.spawners, np.log(pairs.recruits / pairs.spawners), 1)
            fit = {"n": n, "log_alpha": intercept, "beta": -slope, "status": "ok", "flags": ""}
            outcome.add("curves", {"stock": stock.id, "model": "ricker", **fit})
    return outcome.tables()
