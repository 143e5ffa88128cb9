"""Pooling estimates of one quantity, each with its standard error.

    estimate_i = mu + u_i + e_i,   u_i ~ N(0, tau2),   e_i ~ N(0, se_i^2)

Results are in the estimates' own unit, intervals are 95%, and cost is linear in the number of
estimates. Definitions follow metafor's `rma` (Viechtbauer 2010). See also `influence`,
`two_level` and `meta_regression` in this package.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr, stdtr

from yearclass.arrays import Floats
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.heterogeneity import (
    KnappHartung,
    checked,
    error_scale,
    mean_fitter,
    q_and_i2,
    reml_tau2,
)


@dataclass(frozen=True)
class Estimate:
    """An estimate with its 95% interval and its two-sided p-value against zero."""

    estimate: float
    se: float
    ci_low: float
    ci_high: float
    p: float


@dataclass(frozen=True)
class Pooled(Estimate):
    k: int
    tau2: float
    q: float
    q_p: float
    i2: float  # percent
    # Where the true effect of a new population is expected to lie.
    pi_low: float
    pi_high: float


@dataclass(frozen=True)
class Shrunken:
    """Best linear unbiased predictions of the true effects, in the order of the estimates."""

    estimate: Floats
    se: Floats
    ci_low: Floats
    ci_high: Floats


def wald(estimate: float, se: float, df: float | None = None) -> Estimate:
    half = critical_value(df) * se
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = -np.abs(estimate) / se
    p = 2 * (ndtr(statistic) if df is None else stdtr(df, statistic))
    return Estimate(*map(float, (estimate, se, estimate - half, estimate + half, p)))


def pool_inverse_variance(estimates: ArrayLike, se: ArrayLike) -> Pooled:
    """The common-effect pool: tau2 is held at zero. One estimate is enough."""
    values, variances = checked(estimates, se, fewest=1)
    mean = _weighted_mean(values, variances)
    q, df = float((values - mean.estimate) ** 2 @ (1 / variances)), len(values) - 1
    return Pooled(
        **vars(mean),
        k=len(values),
        tau2=0.0,
        q=q,
        q_p=float(chdtrc(df, q)) if df else 1.0,
        i2=100 * (q - df) / q if q > df > 0 else 0.0,
        pi_low=mean.ci_low,
        pi_high=mean.ci_high,
    )


def pool_random_effects(
    estimates: ArrayLike, se: ArrayLike, *, knapp_hartung: KnappHartung = False
) -> Pooled:
    """The REML pool of two or more estimates.

    `knapp_hartung` scales the standard error by the observed scatter and uses t with k - 1
    degrees of freedom (Knapp and Hartung 2003), which allows for tau2 being estimated.
    """
    values, variances = checked(estimates, se, fewest=2)
    fitter, df = mean_fitter(values), len(values) - 1
    tau2 = reml_tau2(fitter, variances, df)
    mean = _weighted_mean(values, variances + tau2)
    if knapp_hartung:
        scatter = error_scale(1 / (variances + tau2), values - mean.estimate, df, knapp_hartung)
        mean = wald(mean.estimate, mean.se * float(np.sqrt(scatter)), df)
    q, i2 = q_and_i2(fitter, variances, df, tau2)
    half = critical_value(df if knapp_hartung else None) * float(np.sqrt(tau2 + mean.se**2))
    return Pooled(
        **vars(mean),
        k=len(values),
        tau2=tau2,
        q=q,
        q_p=float(chdtrc(df, q)),
        i2=i2,
        pi_low=mean.estimate - half,
        pi_high=mean.estimate + half,
    )


def shrink(estimates: ArrayLike, se: ArrayLike, pooled: Pooled) -> Shrunken:
    """Draw each estimate towards the pool. The error includes that of the pooled mean."""
    values, variances = checked(estimates, se, fewest=1)
    own = pooled.tau2 / (pooled.tau2 + variances)
    predicted = own * values + (1 - own) * pooled.estimate
    error = np.sqrt(own * variances + ((1 - own) * pooled.se) ** 2)
    half = critical_value() * error
    return Shrunken(predicted, error, predicted - half, predicted + half)


def _weighted_mean(values: Floats, variances: Floats) -> Estimate:
    weights = 1 / variances
    return wald(weights @ values / weights.sum(), weights.sum() ** -0.5)
