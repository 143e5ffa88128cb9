"""Spline bases: natural cubic regression splines with their penalty, and B-splines.

SciPy evaluates them. No Python library has mgcv's `cr` penalty, which the papers' fits use.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.errors import Declined


@dataclass(frozen=True)
class RegressionSpline:
    """A natural cubic spline f(x) = basis(x) @ b, a straight line beyond its outer knots.

    `b @ penalty @ b` is the integral of f''(x)^2. This is mgcv's `s(x, bs="cr")` (Wood 2017,
    section 5.3.1), but mgcv rescales the penalty: its `sp / S.scale` is our smoothing parameter.
    """

    knots: Floats
    values: Floats  # f at the knots, per coefficient
    curvatures: Floats  # f'' at the knots, per coefficient
    penalty: Floats

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return len(self.penalty)

    def basis(self, x: ArrayLike) -> Floats:
        """One row per value of `x`, one column per coefficient."""
        x = np.asarray(x, dtype=float).reshape(-1, 1)
        inside = np.clip(x, self.knots[0], self.knots[-1])
        left = np.searchsorted(self.knots[1:-1], inside[:, 0], side="right")
        width = np.diff(self.knots)[left, None]
        after = (inside - self.knots[left, None]) / width
        before = 1 - after
        f0, f1 = self.values[left], self.values[left + 1]
        c0, c1 = self.curvatures[left], self.curvatures[left + 1]
        bend = (before**3 - before) * c0 + (after**3 - after) * c1
        tilt = (3 * after**2 - 1) * c1 - (3 * before**2 - 1) * c0
        slope = (f1 - f0) / width + tilt * width / 6
        return before * f0 + after * f1 + bend * width**2 / 6 + slope * (x - inside)


def regression_spline(x: ArrayLike, knots: int = 4, *, centred: bool = True) -> RegressionSpline:
    """The spline with this many knots, at quantiles of the distinct values of `x`.

    A centred spline sums to zero over `x`, and has one coefficient fewer than it has knots.
    The coefficients of an uncentred one are its values at the knots.
    """
    x = np.asarray(x, dtype=float)
    if knots < 3:
        raise ValueError("a cubic regression spline needs at least 3 knots")
    if not np.isfinite(x).all():
        raise ValueError("a spline's covariate must be finite")
    distinct = np.unique(x)
    if len(distinct) < knots:
        raise Declined("too_few_distinct_values", f"{len(distinct)} values for {knots} knots")
    places = np.quantile(distinct, np.linspace(0, 1, knots))
    width = np.diff(places)
    differences = np.diff(np.diff(np.eye(knots), axis=0) / width[:, None], axis=0)
    overlap = np.diag(width[1:-1] / 6, 1)
    overlap = overlap + overlap.T + np.diag((width[:-1] + width[1:]) / 3)
    curvatures = np.zeros((knots, knots))
    curvatures[1:-1] = np.linalg.solve(overlap, differences)
    penalty = differences.T @ curvatures[1:-1]
    spline = RegressionSpline(places, np.eye(knots), curvatures, (penalty + penalty.T) / 2)
    if not centred:
        return spline
    free = np.linalg.qr(spline.basis(x).mean(axis=0)[:, None], mode="complete")[0][:, 1:]
    return RegressionSpline(places, free, curvatures @ free, free.T @ spline.penalty @ free)


def b_spline_basis(x: ArrayLike, breaks: ArrayLike, degree: int) -> Floats:
    """Every B-spline of this degree on `breaks`, which ascend strictly and include both ends.

    There are `len(breaks) + degree - 1` of them, on a new last axis, and they sum to 1. Beyond
    the ends the outer polynomials continue.
    """
    x, breaks = np.asarray(x, dtype=float), np.asarray(breaks, dtype=float)
    interval = np.searchsorted(breaks[1:-1], x, side="right")
    basis = (interval[..., None] == np.arange(len(breaks) - 1)).astype(float)
    for order in range(1, degree + 1):
        knots = np.pad(breaks, order - 1, mode="edge")
        rising = basis * (x[..., None] - knots[:-order]) / (knots[order:] - knots[:-order])
        raised = np.zeros((*x.shape, basis.shape[-1] + 1))
        raised[..., :-1] = basis - rising
        raised[..., 1:] += rising
        basis = raised
    return basis
