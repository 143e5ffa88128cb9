"""Forecasts made as they could have been in an earlier year, by the model and two simple rules."""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.forecast.fit import fit_forecast
from yearclass.models.forecast.problem import ForecastProblem
from yearclass.numerics.intervals import critical_value

RECENT_YEARS = 5
FEWEST_YEARS = 12


@dataclass(frozen=True)
class Hindcast:
    """One forecast, with its 95% prediction limits."""

    method: str  # model, plug_in, recent_mean or index_only
    origin: int
    year: int
    observed: float
    forecast: float
    low: float
    high: float


def origins(problem: ForecastProblem, count: int) -> list[int]:
    """The latest years with enough fitted years behind them, and one to check against."""
    years = problem.years[problem.rows][FEWEST_YEARS - 1 : -1]
    return years[max(len(years) - count, 0) :].tolist()


def hindcast(
    problem: ForecastProblem, origin: int, horizon: int, rng: np.random.Generator
) -> list[Hindcast]:
    """Forecast from `origin`, choosing the order and threshold anew without later responses.

    The index-only regression is on the first linear covariate. All methods forecast the same years.
    """
    past = problem.until(origin)
    fit = fit_forecast(past)
    ahead, point = past.ahead, fit.estimates.forecast
    if not len(ahead):
        raise Declined("beyond_covariates", "no later year has all that the model needs")
    margin = critical_value() * fit.estimates.se
    recent = past.response[np.isfinite(past.response)][-RECENT_YEARS:]
    methods = {
        "model": (point, *fit.interval(rng)),
        "plug_in": (point, point - margin, point + margin),
        "recent_mean": _least_squares(np.ones((len(recent), 1)), recent, np.ones((len(ahead), 1))),
    }
    if problem.linear:
        design = past.parametric(fit.selected.threshold)[:, :2]
        methods["index_only"] = _least_squares(
            design[past.rows], past.response[past.rows], design[ahead]
        )
    years, observed = problem.years[ahead], problem.response[ahead]
    return [
        Hindcast(method, origin, int(years[at]), observed[at], *(part[at] for part in parts))
        for method, parts in methods.items()
        for at in np.flatnonzero((years <= origin + horizon) & np.isfinite(observed))
    ]


def _least_squares(design: Floats, response: Floats, new: Floats) -> tuple[Floats, Floats, Floats]:
    inverse = np.linalg.pinv(design)
    beta, spare = inverse @ response, len(design) - design.shape[1]
    variance = ((response - design @ beta) ** 2).sum() / spare
    margin = critical_value(spare) * np.sqrt(variance * (1 + ((new @ inverse) ** 2).sum(axis=1)))
    return new @ beta, new @ beta - margin, new @ beta + margin
