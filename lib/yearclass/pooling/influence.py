"""The REML pool with each estimate left out in turn, as metafor's `leave1out` gives it.

Refitting k times would cost k^2. But at any one tau2, running sums give all k reduced fits at
once, and between grid points these are so smooth in tau2 that a Chebyshev series reproduces them
to about ten digits. So each fit gets its own global search, at a total cost linear in k.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.heterogeneity import checked, search_grid

NODES = chebyshev.chebpts1(14)
BISECTIONS = 45
SLOPE, DEVIANCE = 0, 1


@dataclass(frozen=True)
class LeaveOneOut:
    """Element i describes the pool without estimate i."""

    estimate: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats
    tau2: Floats


def leave_one_out(estimates: ArrayLike, se: ArrayLike) -> LeaveOneOut:
    values, variances = checked(estimates, se, fewest=3)
    centre = np.median(values)
    values = values - centre
    grid = search_grid(variances, values.var(ddof=2))

    best = _reduced_fits(values, variances, 0.0)
    tau2, falling = np.zeros_like(values), best[SLOPE] < 0
    best[DEVIANCE, falling] = np.inf
    for low, high in pairwise(grid):
        still_falling = _reduced_fits(values, variances, high)[SLOPE] < 0
        turning = np.flatnonzero(falling & ~still_falling)
        falling = still_falling
        if len(turning):
            at, fits = _minima_between(values, variances, low, high, turning)
            better = fits[DEVIANCE] < best[DEVIANCE, turning]
            tau2[turning[better]], best[:, turning[better]] = at[better], fits[:, better]

    _, _, mean, variance = best
    mean, error = mean + centre, np.sqrt(variance)
    half = critical_value() * error
    return LeaveOneOut(mean, error, mean - half, mean + half, tau2)


def _minima_between(
    values: Floats, variances: Floats, low: float, high: float, left_out: np.ndarray
) -> tuple[Floats, Floats]:
    middle, half = (high + low) / 2, (high - low) / 2
    at_nodes = [_reduced_fits(values, variances, middle + half * x)[:, left_out] for x in NODES]
    to_series = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1))
    series = np.tensordot(to_series, at_nodes, axes=1)
    x = np.zeros(len(left_out))
    for step in 0.5 ** np.arange(1, BISECTIONS):
        x -= step * np.sign(chebyshev.chebval(x, series[:, SLOPE], tensor=False))
    return middle + half * x, np.asarray(chebyshev.chebval(x, series, tensor=False))


def _reduced_fits(values: Floats, variances: Floats, tau2: float) -> Floats:
    """Rows: the deviance's slope, the deviance, the mean and its variance."""
    weights = 1 / (variances + tau2)
    powers = np.array([np.ones_like(values), values, values**2])
    total, first, second = _sum_of_others(weights * powers)
    squared_total, squared_first, squared_second = _sum_of_others(weights**2 * powers)
    mean = first / total
    misfit = squared_second - 2 * mean * squared_first + mean**2 * squared_total
    deviance = np.log(total) - _sum_of_others(np.log(weights)) + second - mean * first
    return np.array([total - squared_total / total - misfit, deviance, mean, 1 / total])


def _sum_of_others(terms: Floats) -> Floats:
    """From both ends: taking one dominant term from the total would leave only rounding error."""
    others = np.zeros_like(terms)
    others[..., 1:] = np.cumsum(terms[..., :-1], axis=-1)
    others[..., :-1] += np.cumsum(terms[..., :0:-1], axis=-1)[..., ::-1]
    return others
