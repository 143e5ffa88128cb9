"""Each driver's overall effect, with a test and an interval that come from surrogate drivers.

A posterior takes the regions as independent, and credits a driver with any trend that it shares
with survival. This does neither. Each region is fitted alone with AR(1) errors, and the slopes are
averaged. The average's error is read from surrogates put in the driver's place, to which the
real differences between regions, and between their clusters, are added.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls

from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined
from yearclass.pooling.interactions.structure import Region
from yearclass.pooling.interactions.surrogates import surrogates

PHIS = np.linspace(-0.95, 0.95, 39)
FEWEST_SPARE_YEARS = 4  # beyond the coefficients and the trend
REWEIGHTINGS = 3


@dataclass(frozen=True)
class Slopes:
    """One region's own change in log survival per unit of each driver."""

    plain: Floats
    detrended: Floats  # with a straight line in time fitted as well
    se: Floats  # of `detrended`
    spare: int  # residual degrees of freedom
    # Whitened: the identity, the detrended design with the drivers last, and the residuals.
    whitener: Floats
    design: Floats
    residuals: Floats

    def errors(self, driver: int, stand_ins: Floats) -> Floats:
        """The error of the slope for each stand-in: its t statistic, times the driver's own SE."""
        others = np.delete(self.design, driver - len(self.se), axis=1)
        basis = np.linalg.qr(others)[0]
        left = (self.whitener - basis @ (basis.T @ self.whitener)) @ stand_ins
        cosine = self.residuals @ left / np.linalg.norm(left, axis=0)
        cosine /= np.linalg.norm(self.residuals)
        return self.se[driver] * cosine * np.sqrt(self.spare / (1 - cosine**2))


@dataclass(frozen=True)
class Effect:
    estimate: float
    detrended: float
    # The interval holds both, with the same margin. It excludes 0 exactly where p <= 0.05.
    ci_low: float
    ci_high: float
    p: float
    tau: float  # the SD of the true slopes among regions


def fit_slopes(region: Region) -> Slopes:
    """Generalized least squares, at the mean of phi's restricted likelihood."""
    count = region.drivers.shape[1]
    columns = np.column_stack([region.years, region.design, region.log_survival])
    spare = len(columns) - columns.shape[1] + 1
    if spare < FEWEST_SPARE_YEARS:
        needed = len(columns) - spare + FEWEST_SPARE_YEARS
        raise Declined("too_few_years", f"{len(columns)} with the drivers; {needed} are needed")
    columns -= columns.mean(axis=0)
    columns[:, 1] = 1
    whitened, log_scales = _whiten(columns, region.gaps, PHIS)
    pivots = np.abs(np.diagonal(np.linalg.qr(whitened, mode="r"), axis1=1, axis2=2))
    if (pivots[len(PHIS) // 2] < 1e-6 * np.linalg.norm(columns, axis=0)).any():
        raise Declined("straight_line", "a series is a straight line in time, given the others")
    likelihood = log_scales - np.log(pivots[:, :-1]).sum(axis=1) - spare * np.log(pivots[:, -1])
    phi = np.average(PHIS, weights=np.exp(likelihood - likelihood.max()))
    whitener = _whiten(np.eye(len(columns)), region.gaps, np.array([phi]))[0][0]
    design, survival = whitener @ columns[:, :-1], whitener @ columns[:, -1]
    solver = _solver(design)
    residuals = survival - design @ (solver @ survival)
    se = np.linalg.norm(solver[-count:], axis=1) * np.linalg.norm(residuals) / np.sqrt(spare)
    plain, detrended = (it[-count:] @ survival for it in (_solver(design[:, 1:]), solver))
    return Slopes(plain, detrended, se, spare, whitener, design, residuals)


def overall_effect(
    fits: Sequence[Slopes],
    driver: int,
    series: Floats,
    places: Sequence[Integers],
    clusters: Sequence[Integers],
    replicates: int,
    rng: Generator,
) -> Effect:
    """`series` is the driver by region and year, and `places` are the years that each fit used."""
    stand_ins = zip(fits, surrogates(series, replicates, rng), places, strict=True)
    errors = np.array([fit.errors(driver, values[used]) for fit, values, used in stand_ins])
    plain, detrended, se = np.array([(it.plain, it.detrended, it.se) for it in fits]).T[driver]
    # For the regions themselves, then each kind: a row a cluster, with ones for its members.
    kinds = [(np.unique(codes)[:, None] == codes).astype(float) for codes in clusters]
    kinds = [np.eye(len(fits)), *(it for it in kinds if 1 < len(it) < len(fits))]
    variances = np.zeros(len(kinds))
    for _ in range(REWEIGHTINGS * (len(fits) > 1)):
        variances = _true_variances(detrended, errors, _weights(se, variances), kinds)
    weights = _weights(se, variances)
    chance = weights @ errors
    shares = variances * [np.sum((members @ weights) ** 2) for members in kinds]
    if shares.any():
        # A variance among few clusters is itself uncertain: Satterthwaite's degrees of freedom.
        df = (chance.var() + shares.sum()) ** 2 / np.sum(shares**2 / [len(it) - 1 for it in kinds])
        chance += rng.normal(0, np.sqrt(shares.sum()), replicates)
        chance /= np.sqrt(rng.chisquare(df, replicates) / df)
    sizes = np.sort(np.abs(chance))
    low, high = sorted((float(weights @ plain), float(weights @ detrended)))
    margin = sizes[-((replicates + 1) // 20)]
    return Effect(
        estimate=float(weights @ plain),
        detrended=float(weights @ detrended),
        ci_low=low - margin,
        ci_high=high + margin,
        p=(1 + np.count_nonzero(sizes >= max(low, -high, 0))) / (replicates + 1),
        tau=float(np.sqrt(variances.sum())),
    )


def _weights(se: Floats, variances: Floats) -> Floats:
    precision = 1 / (se**2 + variances.sum())
    return precision / precision.sum()


def _true_variances(slopes: Floats, errors: Floats, weights: Floats, kinds: list[Floats]) -> Floats:
    """By moments: how much further apart the clusters of each kind are than under surrogates."""
    contrasts = [members * weights - np.outer(members @ weights, weights) for members in kinds]
    excess = [np.sum((it @ slopes) ** 2 - np.mean((it @ errors) ** 2, axis=1)) for it in contrasts]
    expected = np.array([[np.sum((it @ members.T) ** 2) for members in kinds] for it in contrasts])
    return nnls(expected, excess)[0]


def _whiten(columns: Floats, gaps: Integers, phis: Floats) -> tuple[Floats, Floats]:
    """For each phi, the columns with AR(1) correlation taken out, and the log Jacobian."""
    rho = np.where(gaps, phis[:, None] ** gaps, 0)[..., None]
    scale = 1 / np.sqrt(1 - rho**2)
    return (columns - rho * np.roll(columns, 1, axis=0)) * scale, np.log(scale).sum(axis=(1, 2))


def _solver(design: Floats) -> Floats:
    """The matrix that gives least-squares coefficients, whatever the units of the columns."""
    basis, triangle = np.linalg.qr(design)
    return np.linalg.solve(triangle, basis.T)
