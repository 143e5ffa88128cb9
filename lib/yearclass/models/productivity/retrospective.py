"""Forecasts of each recent year class, from its spawners and a new fit to earlier years only."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, stdtrit

from yearclass.arrays import Floats, Integers
from yearclass.models.curves.scores import FEWEST_TRAINING_PAIRS
from yearclass.models.productivity.fit import best_point, problem_for
from yearclass.models.productivity.series import Calendar, independent
from yearclass.numerics.kalman.filter import WALK, profile, system_at
from yearclass.numerics.kalman.states import States


@dataclass(frozen=True)
class Forecasts:
    """Forecasts of ln R. Each is Student's t, with this centre, scale and degrees of freedom."""

    years: Integers
    observed: Floats
    forecast: Floats
    se: Floats
    df: Floats

    def scores(self) -> dict[str, float]:
        errors = self.forecast - self.observed
        width = self.df * self.se**2
        with np.errstate(divide="ignore", invalid="ignore"):
            tails = (self.df + 1) / 2 * np.log1p(errors**2 / width)
            densities = -betaln(0.5, self.df / 2) - np.log(width) / 2 - tails
        return {
            "n": len(errors),
            "rmse": float(np.sqrt(np.mean(errors**2))),
            "bias": float(errors.mean()),
            "log_score": float(densities.mean()),
            "coverage": float(np.mean(np.abs(errors) <= stdtrit(self.df, 0.975) * self.se)),
        }


def retrospective(calendar: Calendar, most: int, recent: int) -> dict[str, Forecasts]:
    """`level_a`, `constant` and `recent_mean` forecasts of the last `most` year classes.

    A year class is forecast only if the one before it is known. If none is, the result is empty.
    """
    rows, columns = np.flatnonzero(calendar.seen), calendar.columns()
    ranks = [
        rank
        for rank in range(max(len(rows) - most, FEWEST_TRAINING_PAIRS), len(rows))
        if rows[rank] == rows[rank - 1] + 1 and independent(columns[rows[:rank]])
    ]
    if not ranks:
        return {}
    log_spawners = np.log(calendar.spawners[rows])
    log_recruits = calendar.log_survival[rows] + log_spawners
    years, observed = calendar.years[rows[ranks]], log_recruits[ranks]
    found = {}
    for model in ("level_a", "constant"):
        errors, se = np.array([_forecast(calendar, model, rows[rank]) for rank in ranks]).T
        found[model] = Forecasts(years, observed, observed - errors, se, np.array(ranks) - 2.0)
    means = np.array([log_recruits[max(i - recent, 0) : i].mean() for i in range(1, len(rows))])
    # The mean has no model of its errors, so its spread is that of its own earlier ones.
    earlier = np.array(ranks) - 1
    se = np.sqrt(np.cumsum((log_recruits[1:] - means) ** 2)[earlier - 1] / earlier)
    return found | {"recent_mean": Forecasts(years, observed, means[earlier], se, earlier * 1.0)}


def _forecast(calendar: Calendar, model: str, row: int) -> tuple[float, float]:
    """The error of the forecast for this row, and its standard error."""
    past = calendar.through(row - 1)
    training = problem_for(past, model)
    system = system_at(WALK, best_point(past, model, training))
    scale = profile(system, *training[1:])[1]
    known = calendar.through(row)
    error, variance = States(system, known.scaled_spawners, known.columns()).errors[:, -1]
    return error, np.sqrt(scale * variance)
