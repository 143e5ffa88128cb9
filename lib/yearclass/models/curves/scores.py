"""Comparing curves: by AICc weight, and by forecasts of year classes that the fit has not seen."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.models.curves.likelihood import RSS
from yearclass.models.curves.surface import Series, Surface

FEWEST_TRAINING_PAIRS = 10


@dataclass(frozen=True)
class ForecastScore:
    n: int
    log_score: float  # the mean log predictive density of ln R; higher is better
    rmse: float  # of ln R


def akaike_weights(aicc: ArrayLike) -> Floats:
    relative = np.exp((np.min(aicc) - np.asarray(aicc)) / 2)
    return relative / relative.sum()


def leave_future_out(
    series: Series, model: str, ar1: bool, most: int, hockey_break: float | None = None
) -> ForecastScore:
    """Forecast each of the last `most` year classes from its spawners and a fit to earlier ones."""
    n = len(series.years)
    targets = [
        target
        for target in range(max(n - most, FEWEST_TRAINING_PAIRS), n)
        if (series.spawners[:target] != series.spawners[0]).any()
    ]
    if not targets:
        return ForecastScore(0, np.nan, np.nan)
    surfaces = (Surface(series, model, ar1, target, hockey_break) for target in targets)
    errors, densities = np.array([_forecast(series, surface) for surface in surfaces]).T
    return ForecastScore(len(targets), float(densities.mean()), math.sqrt((errors**2).mean()))


def _forecast(series: Series, surface: Surface) -> tuple[float, float]:
    """The next pair's error, and its log density under Student's t with the fit's variance."""
    best, target = surface.optimum(), surface.n
    solution = surface.solve(best)[0]
    curve, pair = surface.best_curve(best[0], solution), slice(target - 1, target + 1)
    last, residual = series.log_survival[pair] - curve.log_survival(series.spawners[pair])
    rho = best[0, 2] ** (series.years[target] - series.years[target - 1])
    error, df = residual - rho * last, target - surface.parameters
    width = solution[RSS] * (1 - rho**2)
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(math.pi * width) / 2
    return error, constant - (df + 1) / 2 * math.log1p(error**2 / width)
