"""The convexity and log-log F tests, on a stack of series at once.

`end` has one series per row. `start` has as many rows, or one for all. `effort` multiplies the
expected `end`. Statistics are NaN for a series that could not be fitted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from yearclass.arrays import Floats, Integers, Mask
from yearclass.models.convexity.families import VARIANCE, Family
from yearclass.numerics.glm import fit_glms
from yearclass.numerics.splines import b_spline_basis


@dataclass(frozen=True)
class Fits:
    """One model, fitted to every series."""

    coefficients: Floats
    deviance: Floats
    quadratic: Floats  # of the variance function: 1/k for the negative binomial
    loglik: Floats  # only where k was estimated


@dataclass(frozen=True)
class FTests:
    """F = (null deviance - deviance) / (df_numerator x deviance / df_denominator)."""

    null: Fits
    deviance: Floats
    df_numerator: Integers
    df_denominator: Integers
    compensatory: Mask  # the curve bends down, or the log-log slope is below 1

    @property
    def f(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            gain = np.maximum(self.null.deviance / self.deviance - 1, 0)
        return gain * self.df_denominator / self.df_numerator

    @property
    def p_two_sided(self) -> Floats:
        return special.fdtrc(self.df_numerator, self.df_denominator, self.f)

    @property
    def p_one_sided(self) -> Floats:
        half = self.p_two_sided / 2
        return np.where(self.compensatory, half, 1 - half)


def spline_basis(start: Floats, df: int, at: Floats | None = None) -> Floats:
    """A line for 1 df, a quadratic for 2, then cubic B-splines with knots at quantiles."""
    low, span = start.min(axis=-1, keepdims=True), np.ptp(start, axis=-1, keepdims=True)
    scaled = ((start if at is None else at) - low) / span
    return b_spline_basis(scaled, _breaks(start, df), min(df, 3))


def convexity_tests(
    start: Floats, end: Floats, family: Family, dfs: Sequence[int], effort: Floats
) -> tuple[FTests, dict[int, Fits], dict[int, Floats]]:
    """Test the spline among `dfs` with the lowest AIC against a line. Also gives fits and AICs.

    The line is refitted with that spline's k, so that the two deviances share a scale. The
    direction is the quadratic's, since a freer spline can bend both ways.
    """
    n = end.shape[1]
    designs = {df: spline_basis(start, df) * effort[:, None] for df in sorted({1, 2, *dfs})}
    level = end.sum(axis=1, keepdims=True) / effort.sum()
    extremes = np.column_stack([start.min(axis=1), start.max(axis=1)])
    proportional = level * (0.02 + extremes / start.mean(axis=1, keepdims=True))
    # Only the Poisson deviance is convex. The others can have a minimum against either end.
    lines = [proportional]
    if family != "quasipoisson":
        lines += [level * shape for shape in ([1, 1], [1e-3, 2], [2, 1e-3])]
    fits = {1: fit_family(designs[1], end, lines, family)}
    for df in list(designs)[1:]:
        from_line = _line_coefficients(start, df)
        starts = [fits[1].coefficients @ from_line]
        if family != "quasipoisson":
            poisson = fit_family(designs[df], end, starts, "quasipoisson")
            arch = np.r_[1e-3, np.full(df - 1, 4), 1e-3]
            late_rise = np.r_[np.full(df, 0.1), 10]
            starts += [poisson.coefficients, level * arch, level * late_rise]
            starts += [ends @ from_line for ends in lines[1:]]
        fits[df] = fit_family(designs[df], end, starts, family)

    aic = _aic(fits, end, family)
    choice = np.argmin(np.nan_to_num([aic[df] for df in dfs], nan=np.inf), axis=0)
    chosen, null = np.asarray(dfs)[choice], fits[1]
    if family == "negative_binomial":
        quadratic = np.choose(choice, [fits[df].quadratic for df in dfs])
        null = fit_family(designs[1], end, [null.coefficients, *lines], family, quadratic)
    deviance = np.choose(choice, [fits[df].deviance for df in dfs])
    bend = fits[2].coefficients @ [1, -2, 1]
    deviance[np.isnan(bend)] = np.nan
    return FTests(null, deviance, chosen - 1, n - chosen - 1, bend < 0), fits, aic


def loglog_tests(start: Floats, end: Floats, family: Family, effort: Floats) -> tuple[FTests, Fits]:
    """Test b = 1 in ln E[end] = a + b ln(start). The free fit's second coefficient is b - 1."""
    count, n = end.shape
    offset = np.log(start * effort)
    design = loglog_design(start)
    with np.errstate(divide="ignore"):
        ratio = np.log(end.sum(axis=1) / (start * effort).sum(axis=1))[:, None]
    free = fit_family(design, end, [ratio * [1, 0]], family, log_offset=offset)
    null = fit_family(design[..., :1], end, [ratio], family, free.quadratic, offset)
    below_one = free.coefficients[:, 1] < 0
    return FTests(null, free.deviance, np.full(count, 1), np.full(count, n - 2), below_one), free


def loglog_design(start: Floats) -> Floats:
    logs = np.log(start)
    return np.stack([np.ones_like(logs), logs - logs.mean(axis=-1, keepdims=True)], axis=-1)


def fit_family(
    designs: Floats,
    end: Floats,
    starts: Sequence[Floats],
    family: Family,
    quadratic: Floats | None = None,
    log_offset: Floats | None = None,
) -> Fits:
    """The link is the identity, or the log if there is an offset. `quadratic` fixes 1/k."""
    linear, default = VARIANCE[family]
    offsets = np.zeros((1, end.shape[1])) if log_offset is None else log_offset
    # Fresh contiguous copies, so that Numba compiles one version only.
    arrays = [np.array(a, float, order="C") for a in (designs, offsets, end, np.stack(starts, 1))]
    quadratics = np.full(len(end), default if quadratic is None else quadratic)
    coefficients, summary = fit_glms(
        arrays[0], arrays[1], arrays[2], arrays[3], log_offset is not None, linear, quadratics
    )
    return Fits(coefficients, *summary.T)


def _breaks(start: Floats, df: int) -> Floats:
    if df <= 3:
        return np.array([0.0, 1.0])
    places = np.quantile(np.unique(start), np.linspace(0, 1, df - 1))
    return (places - places[0]) / np.ptp(places)


def _line_coefficients(start: Floats, df: int) -> Floats:
    """The matrix that turns a line's two end values into spline coefficients."""
    degree = min(df, 3)
    knots = np.pad(_breaks(start, df), degree - 1, mode="edge")
    greville = np.convolve(knots, np.ones(degree) / degree, mode="valid")
    return np.array([1 - greville, greville])


def _aic(fits: dict[int, Fits], end: Floats, family: Family) -> dict[int, Floats]:
    """AIC as R gives it. Quasi-Poisson has no likelihood: QAIC, scaled by the freest spline."""
    n, aic = end.shape[1], {}
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = np.full(len(end), np.nan)
        for df, fit in fits.items():
            scale = np.where(np.isnan(fit.deviance), scale, fit.deviance / (n - df - 1))
        for df, fit in fits.items():
            misfit = -2 * fit.loglik
            if family == "quasipoisson":
                misfit = fit.deviance / scale
            elif family == "gamma":
                shape = n / fit.deviance
                constant = shape * np.log(shape) - shape - special.gammaln(shape)
                misfit = n - 2 * n * constant + 2 * np.log(end).sum(axis=1)
            aic[df] = misfit + 2 * (df + 2)
    return aic
