"""Pooling estimates that come in groups, such as stocks within species.

    estimate_gi = mu + a_g + u_gi + e_gi,   a_g ~ N(0, tau2_group),   u_gi ~ N(0, tau2_within)

This is metafor's `rma.mv(random = ~ 1 | group/id)`, by REML. Given tau2_within, the weighted
group means follow the one-level model, so two nested one-dimensional searches find the optimum.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yearclass.arrays import Floats
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.heterogeneity import (
    checked,
    deviance_and_slope,
    lowest_deviance,
    mean_fitter,
    reml_tau2,
    search_grid,
)
from yearclass.pooling.random_effects import Estimate, wald


@dataclass(frozen=True)
class TwoLevel(Estimate):
    k: int
    groups: int
    tau2_group: float
    tau2_within: float
    # For a new population in a new group.
    pi_low: float
    pi_high: float


@dataclass(frozen=True)
class _Profile:
    deviance: float
    slope: float
    tau2_group: float
    mean: float
    se: float


def pool_two_level(estimates: ArrayLike, se: ArrayLike, groups: ArrayLike) -> TwoLevel:
    """With one group, or one estimate in each, the two variances cannot be told apart.

    All heterogeneity is then put within groups, which gives the one-level pool.
    """
    values, variances = checked(estimates, se, fewest=2)
    labels, codes = np.unique(np.asarray(groups), return_inverse=True)
    separable = 1 < len(labels) < len(values)

    def profile(tau2_within: float) -> tuple[float, float]:
        fit = _profile(values, variances + tau2_within, codes, separable)
        return fit.deviance, fit.slope

    tau2_within = lowest_deviance(profile, search_grid(variances, values.var(ddof=1)))
    fit = _profile(values, variances + tau2_within, codes, separable)
    half = critical_value() * float(np.sqrt(fit.tau2_group + tau2_within + fit.se**2))
    return TwoLevel(
        **vars(wald(fit.mean, fit.se)),
        k=len(values),
        groups=len(labels),
        tau2_group=fit.tau2_group,
        tau2_within=tau2_within,
        pi_low=fit.mean - half,
        pi_high=fit.mean + half,
    )


def _profile(
    values: Floats, variances: Floats, codes: NDArray[np.intp], separable: bool
) -> _Profile:
    """The best fit when `variances` already include tau2_within, and the slope in that."""
    weights = 1 / variances
    totals = np.bincount(codes, weights)
    means = np.bincount(codes, weights * values) / totals
    fitter = mean_fitter(means)
    tau2_group = reml_tau2(fitter, 1 / totals, len(means) - 1) if separable else 0.0
    between, _ = deviance_and_slope(fitter, 1 / totals, tau2_group)
    within = weights @ (values - means[codes]) ** 2 + np.log(variances).sum() + np.log(totals).sum()

    kept = 1 / (1 + tau2_group * totals)  # the share of a group's deviation left unexplained
    precision = float(totals @ kept)
    mean = (totals * kept) @ means / precision
    weighted = weights * (values - (means - kept * (means - mean))[codes])
    trace = weights.sum() - np.bincount(codes, weights**2) @ (
        tau2_group * kept + kept**2 / precision
    )
    return _Profile(
        between + within, trace - weighted @ weighted, tau2_group, float(mean), precision**-0.5
    )
