"""One stock's likelihood of the size and autocorrelation of its recruitment deviations.

    ln R_t = a + b ln S_t + c S_t + e_t,   SD(e_t) = sigma,   cor(e_t, e_u) = rho^|t - u|

The curve is Ricker's at b = 1, and can follow a Beverton-Holt or a flat one. It is integrated out
(REML), so the deviations that it absorbs in a short series are allowed for.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, polygamma

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.curves.fit import checked_series
from yearclass.numerics.intervals import Interval
from yearclass.numerics.serial import SerialRegression

ATANH_RHO = np.linspace(-2.5, 4.5, 71)
# Less scatter than this is a model's curve, printed to a few figures.
LEAST_SIGMA = 0.01


@dataclass(frozen=True)
class NoiseLikelihood:
    """The arrays have a value for each of `ATANH_RHO`."""

    log_likelihood: Floats  # with ln sigma integrated out
    log_sigma: Floats  # unbiased, if that rho is the true one
    variance: float  # of that estimate

    def alone(self) -> tuple[float, Interval]:
        """sigma at the median rho, and that rho with its interval, under a uniform prior."""
        mass = np.exp(self.log_likelihood - self.log_likelihood.max()) / np.cosh(ATANH_RHO) ** 2
        below = (mass.cumsum() - mass / 2) / mass.sum()
        points = np.interp([0.5, 0.025, 0.975], below, ATANH_RHO)
        sigma = np.exp(np.interp(points[0], ATANH_RHO, self.log_sigma))
        return float(sigma), Interval(*np.tanh(points).tolist())


def noise_likelihood(years: ArrayLike, spawners: ArrayLike, recruits: ArrayLike) -> NoiseLikelihood:
    series = checked_series(years, spawners, recruits)
    scaled = series.spawners / series.spawners.mean()
    # Near orthogonal even where spawners hardly vary.
    design = np.column_stack([np.ones(len(scaled)), scaled - 1, np.log(scaled) - scaled + 1])
    design /= np.linalg.norm(design, axis=0)
    design = design[:, : np.linalg.matrix_rank(design, tol=1e-6)]
    regression = SerialRegression(series.years.astype(int), design, np.tanh(ATANH_RHO))
    squares, half = regression.squares(series.log_survival), regression.df / 2
    if np.interp(0, ATANH_RHO, squares) < regression.df * LEAST_SIGMA**2:
        raise Declined("exact_fit", "recruits lie on a curve, so they are not data")
    return NoiseLikelihood(
        log_likelihood=-half * np.log(squares) - regression.restricted_log_det / 2,
        log_sigma=(np.log(squares / 2) - digamma(half)) / 2,
        variance=float(polygamma(1, half)) / 4,
    )
