"""The mixed-effects Ricker model of stocks within species within families.

    ln(R_it / S_it) = a_i - beta_i S_it + e_it,   e_it ~ N(0, sigma_i^2),   cor = phi_i^years apart
    a_i = mu + family effect + species effect + stock effect, each normal with its own variance

Recruits are in spawner units (R x SPR), so exp(a_i) is the maximum lifetime reproductive rate. Each
stock has its own beta, per unit of its spawners, and its own sigma. Its phi is 0, or is held at its
own REML estimate. The fit is by REML (Minto 2011, section 2.4.2, after Myers, Bowen and Barrowman
1999).

A stock enters only through its least-squares line, so the cost is linear in stocks.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize

from yearclass.arrays import Floats, Mask
from yearclass.errors import Declined
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.serial import whiten
from yearclass.pooling.nested import Nested, predict_nested

LEVELS = ("stock", "species", "family")
FEWEST_STOCKS = 3
MOST_PHI = 0.95  # nearer 1, a line has no intercept to speak of
# How the variance is shared among the levels at each start.
STARTS = np.array([[1, 1, 1], [3, 0, 0], [0.1, 3, 0], [0.1, 0, 3], [0, 0, 0]]) / 3


@dataclass(frozen=True)
class RickerLine:
    """One stock's least-squares line: all that the mixed model needs of it."""

    n: int
    log_alpha: float
    beta: float
    residual_variance: float
    mean_spawners: float
    spawner_squares: float  # about their mean
    effective_years: float  # n, if they are independent
    log_determinant: float  # of the errors' correlation matrix
    phi: float

    @property
    def leverage(self) -> float:
        """The variance of log_alpha, per unit of residual variance."""
        return 1 / self.effective_years + self.mean_spawners**2 / self.spawner_squares

    @property
    def log_alpha_se(self) -> float:
        return (self.residual_variance * self.leverage) ** 0.5


@dataclass(frozen=True)
class Taxa:
    species: list[str]
    families: list[str]
    # For each of LEVELS: the number of each member's parent, and whether its variance can be told
    # from that of the level below.
    parents: tuple[NDArray[np.intp], ...]
    separable: Mask


@dataclass(frozen=True)
class MixedRicker:
    # Its levels are the stocks, then `species`, then `families`.
    log_alpha: Nested
    species: list[str]
    families: list[str]
    # The variance at each of LEVELS. One that the taxonomy cannot separate is held at zero.
    tau2: Floats
    separable: Mask
    sigma: Floats
    beta: Floats
    beta_variance: Floats
    covariance: Floats  # of each stock's log alpha and beta
    loglik: float  # restricted
    converged: bool

    def capacity(self) -> tuple[Floats, Floats, Floats]:
        """Each stock's equilibrium a / beta, and Fieller's 95% limits. NaN where there is none."""
        stocks, z2 = self.log_alpha.levels[0], critical_value() ** 2
        square = self.beta**2 - z2 * self.beta_variance
        cross = stocks.mean * self.beta - z2 * self.covariance
        constant = stocks.mean**2 - z2 * stocks.variance
        defined = (stocks.mean > 0) & (self.beta > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            far = cross + np.sqrt(cross**2 - square * constant)
            return (
                np.where(defined, stocks.mean / self.beta, np.nan),
                np.where(defined, np.where(constant > 0, constant / far, 0), np.nan),
                np.where(defined & (square > 0), far / square, np.nan),
            )


def fit_line(
    spawners: ArrayLike, recruits: ArrayLike, years: ArrayLike | None = None
) -> RickerLine:
    """Errors are AR(1) if the `years` are given, and otherwise independent."""
    table = np.array([spawners, recruits], dtype=float)
    if not (np.isfinite(table).all() and (table > 0).all()):
        raise ValueError("spawners and recruits must be finite and positive")
    n = table.shape[1]
    if n < 3:
        raise Declined("too_few_pairs", f"{n} of 3 needed")
    if np.ptp(np.log(table[0])) < 1e-4:
        raise Declined("constant_spawners", "spawners are the same in every year")
    columns = np.array([np.ones(n), table[0], np.log(table[1] / table[0])])
    gaps = np.ones(n - 1) if years is None else np.diff(years)
    # Even gaps, as in pink salmon, say nothing of the sign of phi.
    least, most = -MOST_PHI * (gaps % 2).any(), MOST_PHI
    phis = np.zeros(1) if years is None else np.linspace(least, most, 39)
    for _ in range(1 if years is None else 4):
        lines, deviances = _lines(columns, gaps, phis)
        best = int(np.argmin(deviances))
        phis = np.linspace(phis[max(best - 1, 0)], phis[min(best + 1, len(phis) - 1)], 21)
    line = RickerLine(n, *lines[:, best].tolist())
    if line.residual_variance < 1e-10:
        raise Declined("exact_fit", "the recruits lie on the curve, so they are not observations")
    return line


def _lines(columns: Floats, gaps: Floats, phis: Floats) -> tuple[Floats, Floats]:
    """For each phi, the fields of a `RickerLine` after n, and the restricted deviance."""
    white, log_determinant = whiten(columns, gaps, phis[:, None, None])
    ones, df = white[:, 0], columns.shape[1] - 2
    years = np.vecdot(ones, ones)
    means = np.vecdot(white[:, 1:], ones[:, None]) / years[:, None]
    spawners, survival = (white[:, 1:] - means[..., None] * ones[:, None]).swapaxes(0, 1)
    squares = np.vecdot(spawners, spawners)
    beta = -np.vecdot(spawners, survival) / squares
    variance = np.sum((survival + beta[:, None] * spawners) ** 2, axis=1) / df
    log_alpha, spread = means[:, 1] + beta * means[:, 0], log_determinant[:, 0]
    deviances = df * np.log(np.maximum(variance, 1e-300)) + np.log(years * squares) + spread
    return np.array(
        [log_alpha, beta, variance, means[:, 0], squares, years, spread, phis]
    ), deviances


def nest(species: Sequence[str], families: Sequence[str]) -> Taxa:
    if len(species) < FEWEST_STOCKS:
        raise Declined("too_few_stocks", f"{len(species)} of {FEWEST_STOCKS} needed to pool")
    species_names, first, of_stock = np.unique(species, return_index=True, return_inverse=True)
    family_names, family_of_stock = np.unique(families, return_inverse=True)
    if (family_of_stock[first][of_stock] != family_of_stock).any():
        raise ValueError("a species is listed under two families")
    parents = (of_stock, family_of_stock[first], np.zeros(len(family_names), dtype=np.intp))
    counts = np.array([len(parent) for parent in parents])
    separable = np.append(True, (counts[1:] > 1) & (counts[1:] < counts[:-1]))
    return Taxa(species_names.tolist(), family_names.tolist(), parents, separable)


def fit_mixed_ricker(
    lines: Sequence[RickerLine], species: Sequence[str], families: Sequence[str]
) -> MixedRicker:
    """Fit one line per stock, with that stock's species and family."""
    taxa = nest(species, families)
    parents, separable = taxa.parents, taxa.separable
    counts = np.array([len(parent) for parent in parents])

    n, own, own_beta, own_variance, mean_spawners, squares, years, spread, _, leverage = np.array(
        [(*vars(line).values(), line.leverage) for line in lines]
    ).T
    df, total = n - 2, own.var(ddof=1) + np.median(own_variance * leverage)
    # Parameters are in units of about one standard error, so the search is well conditioned.
    tau2_unit, log_unit = total / np.sqrt(counts), 1 / np.sqrt(df)

    def unpack(x: Floats) -> tuple[Floats, Floats, Nested]:
        tau2, variance = x[:3] * tau2_unit, own_variance * np.exp(x[3:] * log_unit)
        return tau2, variance, predict_nested(own, variance * leverage, parents, tau2)

    def deviance(x: Floats) -> tuple[float, Floats]:
        _, variance, nested = unpack(x)
        ratio = own_variance / variance
        by_tau2 = np.array([level.slope.sum() for level in nested.levels])
        by_log = df * (1 - ratio) + nested.levels[0].slope * variance * leverage
        gradient = np.append(by_tau2 * tau2_unit, by_log * log_unit)
        return nested.deviance + df @ (ratio - 1 - np.log(ratio)), gradient

    upper = np.append(np.where(separable, np.inf, 0), 20 / log_unit)
    bounds = np.column_stack([np.append(np.zeros(3), -20 / log_unit), upper])
    searches = (
        minimize(
            deviance,
            np.append(shares * separable * np.sqrt(counts), np.zeros(len(lines))),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"ftol": 1e-14, "gtol": 1e-7, "maxiter": 500},
        )
        for shares in STARTS
    )
    best = min(searches, key=lambda search: search.fun)
    tau2, variance, nested = unpack(best.x)
    # Given a stock's log alpha, its beta is that of the best line through that intercept.
    stocks, tilt = nested.levels[0], mean_spawners / (squares * leverage)
    constant = df @ (1 + np.log(own_variance)) + (np.log(years * squares) + spread).sum()
    constant += ((n - 1).sum() - 1) * np.log(2 * np.pi)
    return MixedRicker(
        log_alpha=nested,
        species=taxa.species,
        families=taxa.families,
        tau2=tau2,
        separable=separable,
        sigma=np.sqrt(variance),
        beta=own_beta + tilt * (stocks.mean - own),
        beta_variance=variance / (years * squares * leverage) + tilt**2 * stocks.variance,
        covariance=tilt * stocks.variance,
        loglik=float(-(best.fun + constant) / 2),
        converged=bool(np.abs(np.clip(best.x - best.jac, *bounds.T) - best.x).max() < 1e-2),
    )
