"""Constant, drifting or stepping productivity: which forecasts year classes that it has not seen?

All three are Ricker curves with AR(1) noise. Each forecast averages over all that the earlier year
classes leave in doubt: the curve, the noise, the speed of the drift, the dates and sizes of steps.
The log densities of successive such forecasts add up to a difference of two marginal likelihoods,
so a leave-future-out score needs two fits, however many years are forecast.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.curves.scores import FEWEST_TRAINING_PAIRS
from yearclass.models.productivity.beyond_noise import PHIS, NoiseSpectrum
from yearclass.models.productivity.series import Calendar
from yearclass.models.regimes.shifts import steps_at
from yearclass.numerics.serial import SerialRegression

STEP_SD = 2.0  # of the prior for a step, in SDs of the noise


@dataclass(frozen=True)
class Gains:
    """Mean log predictive densities of ln R, less that of constant productivity."""

    n: int
    drifting: float = np.nan
    stepping: float = np.nan

    @property
    def best(self) -> str | None:
        scores = {"constant": 0.0, "drifting": self.drifting, "stepping": self.stepping}
        return max(scores, key=scores.__getitem__) if self.n else None


def forecast_gains(calendar: Calendar, most: int) -> Gains:
    """Over the last `most` year classes, each forecast from its spawners and the earlier ones."""
    rows = np.flatnonzero(calendar.seen)
    varied = np.argmax(calendar.spawners[rows] != calendar.spawners[rows[0]]) + 1
    known = max(len(rows) - most, FEWEST_TRAINING_PAIRS, int(varied))
    if known >= len(rows):
        return Gains(0)
    before, after = (
        np.array([_drifting(part), _stepping(part, len(rows))])
        for part in (calendar.through(rows[known - 1]), calendar)
    )
    return Gains(len(rows) - known, *((after - before) / (len(rows) - known)).tolist())


def _drifting(calendar: Calendar) -> float:
    """The log Bayes factor of a random walk against a constant."""
    by_phi_and_speed = NoiseSpectrum(calendar).log_likelihoods
    return _log_mean(by_phi_and_speed[:, 1:]) - _log_mean(by_phi_and_speed[:, 0])


def _stepping(calendar: Calendar, span: int) -> float:
    """The same for one step or two, equally likely, before any of `span` year classes."""
    columns = calendar.columns()[calendar.seen]
    regression = SerialRegression(calendar.years[calendar.seen], columns[:, :2], PHIS)
    steps = steps_at(np.arange(1, span), len(columns))
    left = regression.residuals(np.column_stack([columns[:, 2], STEP_SD * steps]))
    gram = left.mT @ left
    total, products = gram[:, :1, 0], gram[:, 0, 1:]
    sizes = 1 + np.diagonal(gram, axis1=1, axis2=2)[:, 1:]

    def evidence(explained: Floats | float, determinant: Floats | float) -> float:
        deviance = regression.df * np.log(total - explained) + np.log(determinant)
        return _log_mean(-(deviance + regression.restricted_log_det[:, None]) / 2)

    first, second = np.triu_indices(span - 1, 1)
    slope = gram[:, first + 1, second + 1] / sizes[:, first]
    rest = sizes[:, second] - slope**2 * sizes[:, first]
    alone = products**2 / sizes
    both = alone[:, first] + (products[:, second] - slope * products[:, first]) ** 2 / rest
    either = np.array([evidence(alone, sizes), evidence(both, sizes[:, first] * rest)])
    return _log_mean(either) - evidence(0.0, 1.0)


def _log_mean(logs: Floats) -> float:
    return float(logs.max() + np.log(np.exp(logs - logs.max()).mean()))
