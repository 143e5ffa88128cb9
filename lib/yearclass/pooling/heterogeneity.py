"""The REML estimate of the variance between true effects, which every random-effects pool needs.

The restricted likelihood can have several peaks, one of them at zero, so the whole range is
searched. A deviance here is -2 times the restricted log likelihood, less a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from yearclass.arrays import Floats
from yearclass.errors import Declined

POINTS_PER_DECADE = 4
# Whether to scale errors by the observed scatter. "floored" never scales them down.
KnappHartung = bool | Literal["floored"]


@dataclass(frozen=True)
class WeightedFit:
    """What REML needs to know of a weighted least-squares fit."""

    residuals: Floats
    leverages: Floats
    log_determinant: float  # of X'WX


Fitter = Callable[[Floats], WeightedFit]


def checked(estimates: ArrayLike, se: ArrayLike, fewest: int) -> tuple[Floats, Floats]:
    """The estimates and their sampling variances."""
    values, errors = np.asarray(estimates, dtype=float), np.asarray(se, dtype=float)
    if values.ndim != 1 or values.shape != errors.shape:
        raise ValueError("estimates and standard errors must be vectors of one length")
    if len(values) < fewest:
        raise Declined("too_few_estimates", f"{len(values)} to pool, and {fewest} are needed")
    if not (np.isfinite(values).all() and np.isfinite(errors).all() and (errors > 0).all()):
        raise ValueError("estimates must be finite, and standard errors finite and positive")
    return values, errors**2


def mean_fitter(values: Floats) -> Fitter:
    """The fit of one common mean."""

    def fit(weights: Floats) -> WeightedFit:
        total = weights.sum()
        return WeightedFit(values - weights @ values / total, weights / total, np.log(total))

    return fit


def deviance_and_slope(fitter: Fitter, variances: Floats, tau2: float) -> tuple[float, float]:
    """The deviance at tau2, and its derivative."""
    weights = 1 / (variances + tau2)
    fit = fitter(weights)
    weighted = weights * fit.residuals
    deviance = fit.log_determinant - np.log(weights).sum() + weighted @ fit.residuals
    return deviance, float(weights @ (1 - fit.leverages) - weighted @ weighted)


def search_grid(variances: Floats, spread: float) -> Floats:
    """From zero to where the deviance can only rise.

    `spread` is the residual variance of the unweighted fit. The slope is at least
    df / (tau2 + max v) - df spread / tau2^2, which is positive beyond the top of this grid.
    """
    low = variances.min() / 10
    high = 1.01 * max(spread + np.sqrt(spread * variances.max()), low)
    steps = np.ceil(POINTS_PER_DECADE * np.log10(high / low))
    return np.append(0.0, low * 10 ** (np.arange(steps + 1) / POINTS_PER_DECADE))


def lowest_deviance(profile: Callable[[float], tuple[float, float]], grid: Floats) -> float:
    """The variance with the least deviance, among zero and every local minimum."""
    points = list(grid)
    slopes = [profile(point)[1] for point in points]
    while slopes[-1] < 0:
        points.append(2 * points[-1])
        slopes.append(profile(points[-1])[1])
    candidates = [0.0] if slopes[0] >= 0 else []
    for cell in range(len(points) - 1):
        if slopes[cell] < 0 <= slopes[cell + 1]:
            low, high = points[cell : cell + 2]
            candidates.append(brentq(lambda at: profile(at)[1], low, high, xtol=1e-12 * high))
    return min(candidates, key=lambda at: profile(at)[0])


def reml_tau2(fitter: Fitter, variances: Floats, df: int) -> float:
    """The variance of true effects about the fitted model, which leaves `df` degrees of freedom."""
    unweighted = fitter(np.ones_like(variances)).residuals
    grid = search_grid(variances, float(unweighted @ unweighted) / df)
    return lowest_deviance(lambda tau2: deviance_and_slope(fitter, variances, tau2), grid)


def error_scale(weights: Floats, residuals: Floats, df: int, kind: KnappHartung) -> float:
    """Knapp and Hartung's factor on the variances of the coefficients."""
    return max(float(weights @ residuals**2 / df), 1.0 if kind == "floored" else 0.0)


def q_and_i2(fitter: Fitter, variances: Floats, df: int, tau2: float) -> tuple[float, float]:
    """Cochran's Q, and I2 as a percentage (Higgins and Thompson 2002)."""
    weights = 1 / variances
    fit = fitter(weights)
    typical_variance = df / (weights @ (1 - fit.leverages))
    return float(weights @ fit.residuals**2), float(100 * tau2 / (tau2 + typical_variance))
