"""The rolling hindcast of a study, and its scores."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.models.forecast.hindcast import FEWEST_YEARS, Hindcast, hindcast, origins
from yearclass.models.forecast.problem import ForecastProblem
from yearclass.numerics.streams import stream

LONGEST_DEFAULT_HORIZON = 5


def add_hindcasts(
    outcome: Outcome, study: ForecastStudy, problem: ForecastProblem, seed: int
) -> None:
    """Look as far ahead from each origin as the study's own forecast does."""
    horizon = min(study.horizon or LONGEST_DEFAULT_HORIZON, max(len(problem.ahead), 1))
    # Beyond its shortest lead, a hindcast would use surveys that had not yet been made.
    lead = study.lags.get(study.response, 0) - max(study.lags.get(it, 0) for it in study.covariates)
    horizon = min(horizon, lead or horizon)
    years = origins(problem, study.hindcast)
    if study.hindcast and not years:
        outcome.exclude(None, "too_few_years", f"a hindcast needs more than {FEWEST_YEARS} years")
    made: list[Hindcast] = []
    for origin in years:
        with outcome.attempt(part=f"hindcast from {origin}"):
            rng = stream(seed, "forecast", str(outcome.study), origin)
            made += hindcast(problem, origin, horizon, rng)
    if made:
        frame = pd.DataFrame(map(asdict, made))
        frame["horizon"] = frame["year"] - frame["origin"]
        outcome.add("forecast_hindcasts", frame)
        outcome.add("forecast_skill", _scores(frame))


def _scores(hindcasts: pd.DataFrame) -> pd.DataFrame:
    error = hindcasts["forecast"] - hindcasts["observed"]
    inside = hindcasts["observed"].between(hindcasts["low"], hindcasts["high"])
    scores = (
        hindcasts.assign(error=error, squared=error**2, inside=inside)
        .groupby(["method", "horizon"], as_index=False)
        .agg(
            n=("error", "size"),
            bias=("error", "mean"),
            squared=("squared", "mean"),
            coverage=("inside", "mean"),
        )
    )
    baseline = scores[scores["method"] == "recent_mean"].set_index("horizon")["squared"]
    squared = scores.pop("squared")
    return scores.assign(rmse=np.sqrt(squared), skill=1 - squared / scores["horizon"].map(baseline))
