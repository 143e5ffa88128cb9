"""One stock's survival curve, with a variance that changes with spawners."""

import math
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.variability.search import (
    ETA1,
    ETA1_COLLAPSE,
    ETA1_LIMIT,
    ETA1_SE,
    least_squares_residuals,
    search,
)
from yearclass.models.variability.series import ESTIMATORS, GAMMA, ScaledSeries

# Residuals in ln(R/S) this small are the rounding of recruits that were computed from a curve.
LEAST_RESIDUAL_SD = 1e-3


@dataclass(frozen=True)
class VariabilityFit:
    """Estimates for scaled spawners and recruits, so none has a unit."""

    model: str
    estimator: str
    n: int
    log_alpha: float
    beta: float
    eta0: float
    eta1: float
    eta1_se: float  # from the observed information; NaN where there is no proper optimum
    loglik: float
    flags: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether the estimate can join a pool."""
        return math.isfinite(self.eta1_se)


def fit_variability(series: ScaledSeries, model: str = "ricker") -> dict[str, VariabilityFit]:
    """The `ml` and `reml` fits of

        ln(R/S) = log_alpha + ln(1 - gamma beta S) / gamma + e,   ln Var(e) = eta0 + eta1 S,

    with independent normal errors, and S and R as fractions of their maxima. gamma is 1 for
    `schaefer` and -1 for `beverton_holt`; `ricker` is the limit at 0, log_alpha - beta S.

    REML maximizes Harville's restricted likelihood, with the curve linearized at its weighted
    least-squares fit. That is exact for `ricker`.

    Minto, Myers and Blanchard (2008), Nature 452: 344-347.
    """
    found = search(series.spawners, series.survival[None], GAMMA[model])[0].tolist()
    fits = {}
    for estimator, fields in zip(ESTIMATORS, found, strict=True):
        log_alpha, beta, eta0, eta1, se, loglik, highest, at_edge, peaks = fields
        unbounded, collapsed = abs(eta1) >= ETA1_LIMIT, abs(eta1) >= ETA1_COLLAPSE
        raised = {
            "unbounded": unbounded,
            "collapsed": collapsed and not unbounded,
            "not_converged": math.isnan(se) and not collapsed,
            "collapsed_optimum_ignored": highest > loglik,
            "beta_at_edge": at_edge,
            "several_optima": peaks > 1,
        }
        flags = tuple(flag for flag, holds in raised.items() if holds)
        n = len(series.spawners)
        fits[estimator] = VariabilityFit(
            model, estimator, n, log_alpha, beta, eta0, eta1, se, loglik, flags
        )
    return fits


def require_scatter(series: ScaledSeries) -> None:
    """Decline recruits that lie on one of the curves: they are model output, with no variance."""
    for model, gamma in GAMMA.items():
        residuals = least_squares_residuals(series.spawners, series.survival, gamma)
        if residuals.std() < LEAST_RESIDUAL_SD:
            raise Declined("no_scatter", f"recruits lie on a {model} curve")


def simulate_null(
    series: ScaledSeries, model: str, replicates: int, rng: np.random.Generator
) -> dict[str, tuple[Floats, Floats]]:
    """Each estimator's eta1 and SE in series simulated with constant variance.

    The spawners are the stock's own, and the curve and variance are its least-squares fit.
    The SE is NaN where a replicate has no proper optimum.
    """
    gamma, n = GAMMA[model], len(series.spawners)
    residuals = least_squares_residuals(series.spawners, series.survival, gamma)
    sigma = math.sqrt(residuals @ residuals / (n - 2))
    simulated = series.survival - residuals + sigma * rng.standard_normal((replicates, n))
    found = search(series.spawners, simulated, gamma)
    return {
        estimator: (found[:, index, ETA1], found[:, index, ETA1_SE])
        for index, estimator in enumerate(ESTIMATORS)
    }
