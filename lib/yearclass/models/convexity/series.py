"""Everything that is said about one series of cohorts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.convexity.concave import ConcaveFit, fit_concave
from yearclass.models.convexity.deviance_tests import (
    Fits,
    FTests,
    convexity_tests,
    fit_family,
    loglog_design,
    loglog_tests,
    spline_basis,
)
from yearclass.models.convexity.families import Family, draw_survivors, variance

AIC_CHOICES = (2, 3, 4)
FEWEST_PAIRS = 8
FEWEST_RESIDUAL_DF = 5
BOOTSTRAP_CHUNK = 2000


@dataclass(frozen=True)
class DensityTest:
    """One F test. The one-sided and bootstrap p-values are for compensation."""

    n: int
    f: float
    df_numerator: int
    df_denominator: int
    compensatory: bool
    p_one_sided: float
    p_two_sided: float
    p_bootstrap: float
    replicates: int  # the bootstrap series that could be fitted
    null_deviance: float
    deviance: float


@dataclass(frozen=True)
class SplineFit:
    """The survival function with `df` degrees of freedom besides its intercept."""

    df: int
    start: Floats
    coefficients: Floats
    covariance: Floats
    fitted: Floats
    pearson: Floats
    deviance: float
    aic: float
    dispersion: float  # deviance / (n - df - 1)
    k: float  # NaN but for the negative binomial; infinite if the counts are Poisson
    k_se: float
    p_constant: float  # F test against survivors that do not depend on the start at all

    def predict(self, start: ArrayLike) -> tuple[Floats, Floats]:
        """Expected survivors per unit of effort, and their standard error."""
        basis = spline_basis(self.start, self.df, np.asarray(start, dtype=float))
        spread = ((basis @ self.covariance) * basis).sum(axis=-1)
        return basis @ self.coefficients, np.sqrt(np.maximum(spread, 0))


@dataclass(frozen=True)
class ConvexityFit:
    test: DensityTest
    splines: dict[int, SplineFit]  # by df; 1 is the line
    concave: ConcaveFit

    @property
    def tested(self) -> SplineFit:
        return self.splines[self.test.df_numerator + 1]


@dataclass(frozen=True)
class LogLogFit:
    test: DensityTest
    slope: float
    slope_se: float


def fit_convexity(
    start: ArrayLike,
    end: ArrayLike,
    family: Family = "negative_binomial",
    df: int | None = None,
    *,
    effort: ArrayLike | None = None,
    bootstrap: int = 0,
    rng: np.random.Generator | None = None,
) -> ConvexityFit:
    """Fit E[end] = effort x F(start), and test whether F bends down (Bjornstad et al. 1999, eq. 2).

    `start` and `end` are one cohort's abundance at two ages, not logged. F is a B-spline with an
    intercept; AIC chooses its degrees of freedom unless `df` is given. The bootstrap simulates
    from the fitted line, and repeats that choice.
    """
    x, y, weight = _checked(start, end, effort, family)
    most = min(len(x) - 1 - FEWEST_RESIDUAL_DF, len(np.unique(x)) - 1)
    dfs = [choice for choice in (AIC_CHOICES if df is None else [df]) if choice <= most]
    if df is not None and df < 2:
        raise ValueError("df must be at least 2")
    if not dfs:
        raise Declined("too_few_rows", f"{len(x)} pairs support {most} df at most, not {df}")
    tests, fits, aic = convexity_tests(x[None], y[None], family, dfs, weight)
    _require_fit(tests, spline_basis(x, dfs[-1]), y / weight)
    splines = {
        size: _spline(x, y, weight, family, size, fit, aic[size][0])
        for size, fit in fits.items()
        if np.isfinite(fit.deviance[0])
    }
    line, quadratic = tests.null.coefficients[0], float(tests.null.quadratic[0])
    tested = splines[int(tests.df_numerator[0]) + 1]
    null_mean = weight * (spline_basis(x, 1) @ line)
    dispersion = float(tested.pearson @ tested.pearson / tests.df_denominator[0])

    def simulate(count: int, rng: np.random.Generator) -> FTests:
        drawn = draw_survivors(family, null_mean, quadratic, dispersion, count, rng)
        return convexity_tests(x[None], drawn, family, dfs, weight)[0]

    test = _single(tests, simulate, bootstrap, rng)
    return ConvexityFit(test, splines, fit_concave(x, y, family, quadratic, weight, line))


def fit_loglog(
    start: ArrayLike,
    end: ArrayLike,
    family: Family = "negative_binomial",
    *,
    effort: ArrayLike | None = None,
    bootstrap: int = 0,
    rng: np.random.Generator | None = None,
) -> LogLogFit:
    """Fit ln E[end] = ln effort + a + slope x ln(start), and test for a slope of 1."""
    x, y, weight = _checked(start, end, effort, family)
    if x.min() == 0:
        raise Declined("zero_start", "the log-log test needs every start to be positive")
    tests, free = loglog_tests(x[None], y[None], family, weight)
    design, quadratic = loglog_design(x), float(free.quadratic[0])
    with np.errstate(divide="ignore"):
        _require_fit(tests, design, np.log(y / weight))
    mean = x * weight * np.exp(design @ free.coefficients[0])
    spread = variance(family, mean, quadratic)
    dispersion = float(((y - mean) ** 2 / spread).sum() / (len(x) - 2))
    information = design.T @ (design * (mean**2 / spread)[:, None])
    null_mean = x * weight * np.exp(tests.null.coefficients[0, 0])

    def simulate(count: int, rng: np.random.Generator) -> FTests:
        drawn = draw_survivors(family, null_mean, quadratic, dispersion, count, rng)
        return loglog_tests(x[None], drawn, family, weight)[0]

    scale = 1 if family == "negative_binomial" else dispersion
    slope_se = float(np.sqrt(scale * np.linalg.inv(information)[1, 1]))
    test = _single(tests, simulate, bootstrap, rng)
    return LogLogFit(test, float(1 + free.coefficients[0, 1]), slope_se)


def _checked(
    start: ArrayLike, end: ArrayLike, effort: ArrayLike | None, family: Family
) -> tuple[Floats, Floats, Floats]:
    x, y = np.array(start, dtype=float), np.array(end, dtype=float)
    weight = np.ones(len(x)) if effort is None else np.array(effort, dtype=float)
    if not (x.shape == y.shape == weight.shape and np.isfinite([x, y, weight]).all()):
        raise ValueError("start, end and effort must be finite and of one length")
    if len(x) < FEWEST_PAIRS:
        raise Declined("too_few_rows", f"{len(x)} pairs, and {FEWEST_PAIRS} are needed")
    if min(x.min(), y.min()) < 0 or weight.min() <= 0:
        raise Declined("negative_abundance", "give abundances, not their logs")
    if family == "gamma" and y.min() == 0:
        raise Declined("zero_count", "the Gamma family cannot fit a zero: choose another")
    if len(np.unique(x)) < 4:
        raise Declined("constant_covariate", "the start takes fewer than 4 values")
    if (y > 0).sum() < 4:
        raise Declined("too_few_survivors", "fewer than 4 cohorts have any survivors")
    return x, y, weight


def _require_fit(tests: FTests, design: Floats, response: Floats) -> None:
    """`response` is on the scale on which an exact fit would be linear in `design`."""
    if np.isfinite(response).all():
        residuals = response - design @ np.linalg.lstsq(design, response)[0]
        if np.abs(residuals).max() <= 1e-6 * np.abs(response).max():
            raise Declined("no_residual_variation", "the end is an exact function of the start")
    if not np.isfinite(tests.f[0]):
        raise Declined("not_converged", "no maximum of the likelihood was found")


def _single(
    tests: FTests,
    simulate: Callable[[int, np.random.Generator], FTests],
    bootstrap: int,
    rng: np.random.Generator | None,
) -> DensityTest:
    p, null_p = float(tests.p_one_sided[0]), np.empty(0)
    for done in range(0, bootstrap, BOOTSTRAP_CHUNK):
        if rng is None:
            raise ValueError("a bootstrap needs rng")
        drawn = simulate(min(BOOTSTRAP_CHUNK, bootstrap - done), rng).p_one_sided
        null_p = np.concatenate([null_p, drawn[np.isfinite(drawn)]])
    numerator, denominator = int(tests.df_numerator[0]), int(tests.df_denominator[0])
    return DensityTest(
        n=numerator + denominator + tests.null.coefficients.shape[1],
        f=float(tests.f[0]),
        df_numerator=numerator,
        df_denominator=denominator,
        compensatory=bool(tests.compensatory[0]),
        p_one_sided=p,
        p_two_sided=float(tests.p_two_sided[0]),
        p_bootstrap=float((1 + (null_p <= p).sum()) / (1 + len(null_p))) if len(null_p) else np.nan,
        replicates=len(null_p),
        null_deviance=float(tests.null.deviance[0]),
        deviance=float(tests.deviance[0]),
    )


def _spline(
    x: Floats, y: Floats, effort: Floats, family: Family, df: int, fits: Fits, aic: float
) -> SplineFit:
    coefficients, quadratic, deviance = fits.coefficients[0], fits.quadratic[0], fits.deviance[0]
    design, residual_df = spline_basis(x, df) * effort[:, None], len(x) - df - 1
    mean = design @ coefficients
    spread = variance(family, mean, quadratic)
    pearson = (y - mean) / np.sqrt(spread)
    scale, k, k_se = pearson @ pearson / residual_df, np.nan, np.nan
    if family == "negative_binomial":
        scale, k = 1, 1 / quadratic if quadratic > 0 else np.inf
    if np.isfinite(k):
        curve = special.polygamma(1, k) - special.polygamma(1, y + k)
        information = (curve - mean / (k * (mean + k)) - (y - mean) / (mean + k) ** 2).sum()
        k_se = information**-0.5 if information > 0 else np.nan
    level = np.full((1, 1), y.sum() / effort.sum())
    constant = fit_family(effort[None, :, None], y[None], [level], family, fits.quadratic)
    gain = max(constant.deviance[0] / deviance - 1, 0)
    root = np.linalg.pinv(design / np.sqrt(spread)[:, None])
    return SplineFit(
        df=df,
        start=x,
        coefficients=coefficients,
        covariance=scale * root @ root.T,
        fitted=mean,
        pearson=pearson,
        deviance=float(deviance),
        aic=float(aic),
        dispersion=float(deviance / residual_df),
        k=float(k),
        k_se=float(k_se),
        p_constant=float(special.fdtrc(df, residual_df, gain * residual_df / df)),
    )
