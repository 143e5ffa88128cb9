"""Random-effects meta-regression: do true effects differ with a moderator?

    estimate_i = x_i'b + u_i + e_i,   u_i ~ N(0, tau2),   e_i ~ N(0, se_i^2)

By REML, as metafor's `rma(mods = )`. The test of moderators is an F test with `knapp_hartung`,
and a chi-squared Wald test without.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, fdtrc

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.pooling.heterogeneity import (
    Fitter,
    KnappHartung,
    WeightedFit,
    checked,
    error_scale,
    mean_fitter,
    q_and_i2,
    reml_tau2,
)
from yearclass.pooling.random_effects import Estimate, wald


@dataclass(frozen=True)
class MetaRegression:
    k: int
    # The intercept and then the slopes; or, for groups, each group's mean in order of label.
    coefficients: tuple[Estimate, ...]
    covariance: Floats
    # The test that no moderator matters: F on (df, residual_df), or chi-squared on df.
    statistic: float
    df: int
    residual_df: int
    p: float
    # What heterogeneity is left, and the percentage of it that the moderators took away.
    tau2: float
    q: float
    i2: float
    r2: float


def meta_regress(
    estimates: ArrayLike,
    se: ArrayLike,
    moderators: ArrayLike,
    *,
    knapp_hartung: KnappHartung = False,
) -> MetaRegression:
    """Regress on a numeric moderator, or on the columns of several. An intercept is added."""
    columns = np.column_stack([np.asarray(moderators, dtype=float)])
    values, variances = checked(estimates, se, fewest=columns.shape[1] + 2)
    if not np.isfinite(columns).all():
        raise ValueError("moderators must be finite")
    if (np.ptp(columns, axis=0) == 0).any():
        raise Declined("constant_moderator", "every estimate has the same value of it")
    centre, scale = columns.mean(axis=0), columns.std(axis=0)
    design = np.column_stack([np.ones_like(values), (columns - centre) / scale])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        raise Declined("collinear_moderators", "one moderator is a combination of the others")
    to_own_units = np.diag(np.append(1.0, 1 / scale))
    to_own_units[0, 1:] = -centre / scale

    def fitter(weights: Floats) -> WeightedFit:
        root = np.sqrt(weights)
        basis, triangle = np.linalg.qr(design * root[:, None])
        residuals = values - basis @ (basis.T @ (values * root)) / root
        log_determinant = 2 * np.log(np.abs(np.diag(triangle))).sum()
        return WeightedFit(residuals, (basis**2).sum(axis=1), log_determinant)

    def solve(weights: Floats) -> tuple[Floats, Floats]:
        covariance = np.linalg.inv((design.T * weights) @ design)
        coefficients = covariance @ design.T @ (weights * values)
        return to_own_units @ coefficients, to_own_units @ covariance @ to_own_units.T

    return _fit(values, variances, design.shape[1], fitter, solve, knapp_hartung)


def compare_groups(
    estimates: ArrayLike, se: ArrayLike, groups: ArrayLike, *, knapp_hartung: KnappHartung = False
) -> MetaRegression:
    """Give each group a mean, with one tau2 for all, and test whether the means are equal."""
    labels, codes = np.unique(np.asarray(groups), return_inverse=True)
    if len(labels) < 2:
        raise Declined("too_few_groups", f"{len(labels)} to compare, and 2 are needed")
    values, variances = checked(estimates, se, fewest=len(labels) + 1)

    def fitter(weights: Floats) -> WeightedFit:
        totals = np.bincount(codes, weights)
        means = np.bincount(codes, weights * values) / totals
        return WeightedFit(values - means[codes], weights / totals[codes], np.log(totals).sum())

    def solve(weights: Floats) -> tuple[Floats, Floats]:
        totals = np.bincount(codes, weights)
        return np.bincount(codes, weights * values) / totals, np.diag(1 / totals)

    return _fit(values, variances, len(labels), fitter, solve, knapp_hartung)


def _fit(
    values: Floats,
    variances: Floats,
    size: int,
    fitter: Fitter,
    solve: Callable[[Floats], tuple[Floats, Floats]],
    knapp_hartung: KnappHartung,
) -> MetaRegression:
    df, residual_df = size - 1, len(values) - size
    if np.ptp(values) == 0:
        raise Declined("constant_estimates", "every estimate is the same")
    tau2 = reml_tau2(fitter, variances, residual_df)
    weights = 1 / (variances + tau2)
    coefficients, covariance = solve(weights)
    residuals, without = fitter(weights).residuals, mean_fitter(values)
    statistic = weights @ (without(weights).residuals - residuals) ** 2
    if knapp_hartung:
        scatter = error_scale(weights, residuals, residual_df, knapp_hartung)
        covariance, statistic = covariance * scatter, statistic / (df * scatter)
    total_tau2 = reml_tau2(without, variances, len(values) - 1)
    q, i2 = q_and_i2(fitter, variances, residual_df, tau2)
    return MetaRegression(
        k=len(values),
        coefficients=tuple(
            wald(estimate, error, residual_df if knapp_hartung else None)
            for estimate, error in zip(coefficients, np.sqrt(np.diag(covariance)), strict=True)
        ),
        covariance=covariance,
        statistic=float(statistic),
        df=df,
        residual_df=residual_df,
        p=float(fdtrc(df, residual_df, statistic) if knapp_hartung else chdtrc(df, statistic)),
        tau2=tau2,
        q=q,
        i2=i2,
        r2=max(0.0, 100 * (1 - tau2 / total_tau2)) if total_tau2 else 0.0,
    )
