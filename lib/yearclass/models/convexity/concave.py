"""The survival function under the constraint that it never falls and never bends up."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.convexity.families import VARIANCE, Family
from yearclass.numerics.glm import LOWEST_FLOOR, total_deviance

PIECES = 4


@dataclass(frozen=True)
class ConcaveFit:
    """A quadratic spline whose coefficients are all non-negative.

    They weigh a constant, a line, and for each piece a curve that rises, bends down across that
    piece, and is flat beyond it.
    """

    breaks: Floats
    coefficients: Floats
    deviance: float

    def predict(self, start: Floats) -> Floats:
        return _basis(start, self.breaks) @ self.coefficients


def fit_concave(
    start: Floats, end: Floats, family: Family, quadratic: float, effort: Floats, line: Floats
) -> ConcaveFit:
    """Minimise the deviance with this variance function. `line` is the linear fit's end values."""
    breaks = np.quantile(np.unique(start), np.linspace(0, 1, PIECES + 1))
    level = end.sum() / effort.sum()
    design = _basis(start, breaks) * level * effort[:, None]
    linear = VARIANCE[family][0]
    unit = total_deviance(end, level * effort, linear, quadratic)

    def objective(weights: Floats) -> tuple[float, Floats]:
        mean = design @ weights
        score = (end - mean) / (mean * (linear + quadratic * mean))
        return total_deviance(end, mean, linear, quadratic) / unit, -2 * score @ design / unit

    guesses = np.zeros((3, PIECES + 2))
    guesses[0] = 1 / (PIECES + 1)
    guesses[1, :2] = line[0] / level, max(line[1] - line[0], 0) / level
    guesses[2, [0, 2]] = 1e-3, 1
    # A constant of zero would give a positive count an infinite deviance.
    lowest = end[start == start.min()].max() * 1e-4 / end.sum()
    bounds = [(max(lowest, LOWEST_FLOOR), None)] + [(0, None)] * (PIECES + 1)
    options = {"ftol": 1e-14, "gtol": 1e-9, "maxiter": 2000}
    trials = [
        optimize.minimize(objective, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        for x in guesses
    ]
    best = min(trials, key=lambda trial: trial.fun)
    if not np.isfinite(best.fun):
        raise Declined("not_converged", "the concave fit failed")
    return ConcaveFit(breaks, best.x * level, float(best.fun * unit))


def _basis(start: Floats, breaks: Floats) -> Floats:
    """Every column but the constant rises from 0 to 1 over the range of the data."""
    x, edges = start[:, None] - breaks[0], breaks - breaks[0]
    left, right = edges[:-1], edges[1:]
    bent = np.minimum(x, right) - (np.clip(x, left, right) - left) ** 2 / (2 * (right - left))
    return np.column_stack([np.ones(len(start)), x / edges[-1], 2 * bent / (left + right)])
