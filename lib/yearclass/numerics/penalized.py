"""Penalized least squares: minimise |y - X b|^2 + sum_j smoothing[j] b' S_j b.

Everything works from cross-products, so the cost of a fit does not depend on the number of rows.

    spline = regression_spline(x, knots=6)
    design = np.column_stack([np.ones(len(x)), spline.basis(x)])
    fit = fit_penalized(CrossProducts.of(design, y), [Penalty(1, spline.penalty)])

statsmodels' GLMGam refits from the rows, which a search of thresholds cannot afford.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.numerics.gcv import SINGULAR, minimise_gcv


@dataclass(frozen=True)
class Penalty:
    """A positive semi-definite block on the coefficients from `start`. Blocks may not overlap."""

    start: int
    matrix: Floats
    lowest: float = 0.0  # the smallest smoothing parameter that GCV may choose

    @property
    def columns(self) -> slice:
        return slice(self.start, self.start + len(self.matrix))


@dataclass(frozen=True)
class CrossProducts:
    """`moments` is [X y]'[X y], summed over `n` rows."""

    moments: Floats
    n: int

    @classmethod
    def of(cls, design: ArrayLike, response: ArrayLike) -> "CrossProducts":
        """For weights or correlated errors, whiten both arguments first."""
        joined = np.column_stack([design, response]).astype(float, copy=False)
        return cls(joined.T @ joined, len(joined))


@dataclass(frozen=True)
class PenalizedFit:
    """A fit. H is X'X + S, where S is the sum of the penalties times their smoothing parameters."""

    n: int
    coefficients: Floats
    smoothing: Floats  # one per penalty
    rss: float
    roughness: float  # b'Sb
    inverse: Floats  # H^-1
    influence: Floats  # H^-1 X'X
    log_det_hessian: float  # ln|H|
    log_det_penalty: float  # ln of the product of the positive eigenvalues of S
    penalty_rank: int  # how many of those there are

    @property
    def edf(self) -> float:
        """Effective degrees of freedom of the whole model."""
        return float(np.trace(self.influence))

    def term_edf(self, columns: slice) -> float:
        return float(np.diag(self.influence)[columns].sum())

    @property
    def scale(self) -> float:
        """The residual variance, RSS / (n - edf)."""
        return self.rss / (self.n - self.edf)

    @property
    def gcv(self) -> float:
        return self.n * self.rss / (self.n - self.edf) ** 2

    @property
    def covariance(self) -> Floats:
        """The Bayesian covariance of the coefficients: mgcv's `Vp`."""
        return self.scale * self.inverse

    def standard_errors(self, rows: Floats) -> Floats:
        """Of `rows @ coefficients`."""
        return np.sqrt(np.maximum(((rows @ self.covariance) * rows).sum(axis=-1), 0))


def fit_penalized(
    products: CrossProducts,
    penalties: Sequence[Penalty],
    smoothing: ArrayLike | None = None,
    *,
    start: ArrayLike | None = None,
) -> PenalizedFit:
    """Fit with the smoothing parameters given, or else with those that minimise GCV.

    GCV can have several minima, so the search has several starts. Pass an earlier fit's
    `smoothing` as `start` to go to the nearest minimum only, which is several times faster.
    """
    form = _DiagonalForm(products.moments.shape[-1] - 1, penalties)
    moments = form.rotate(products.moments)
    if smoothing is None and penalties:
        scores, chosen = form.minimise(moments[None], products.n, start)
        if not np.isfinite(scores[0, 0]):
            raise _unidentifiable(products)
        smoothing = chosen[0]
    smoothing = np.asarray(() if smoothing is None else smoothing, dtype=float)
    if smoothing.shape != (len(penalties),) or not np.all(
        np.isfinite(smoothing) & (smoothing >= 0)
    ):
        raise ValueError("give one finite, non-negative smoothing parameter per penalty")

    gram, moment = moments[:-1, :-1], moments[:-1, -1]
    ridge = np.concatenate(
        [np.zeros(len(gram) - len(form.term)), smoothing[form.term] * form.weight]
    )
    hessian = gram + np.diag(ridge)
    try:
        root = np.linalg.cholesky(hessian)
    except np.linalg.LinAlgError:
        raise _unidentifiable(products) from None
    if not np.all(np.diag(root) ** 2 > SINGULAR * np.diag(hessian)):
        raise _unidentifiable(products)
    inverse_root = np.linalg.inv(root)
    inverse, projected = inverse_root.T @ inverse_root, inverse_root @ moment
    coefficients = inverse_root.T @ projected
    roughness = float(ridge @ coefficients**2)
    back = form.rotation[:-1, :-1]
    fit = PenalizedFit(
        n=products.n,
        coefficients=back @ coefficients,
        smoothing=smoothing,
        rss=max(float(moments[-1, -1] - projected @ projected) - roughness, 0.0),
        roughness=roughness,
        inverse=back @ inverse @ back.T,
        influence=back @ (np.eye(len(gram)) - inverse * ridge) @ back.T,
        log_det_hessian=2 * float(np.log(np.diag(root)).sum()),
        log_det_penalty=float(np.log(ridge[ridge > 0]).sum()),
        penalty_rank=int((ridge > 0).sum()),
    )
    if products.n - fit.edf < 0.5:
        raise _unidentifiable(products)
    return fit


def lowest_gcv(moments: Floats, n: int, penalties: Sequence[Penalty]) -> tuple[Floats, Floats]:
    """The GCV and edf that `fit_penalized` would reach for each of a stack of moment matrices.

    Where it would decline, GCV is infinite.
    """
    form = _DiagonalForm(moments.shape[-1] - 1, penalties)
    scores, _ = form.minimise(form.rotate(moments), n, None)
    return scores[:, 0], scores[:, 1]


def _unidentifiable(products: CrossProducts) -> Declined:
    columns = len(products.moments) - 1
    if products.n <= columns:
        return Declined("too_few_rows", f"{products.n} rows for {columns} coefficients")
    return Declined("collinear_terms", "some terms of the model determine another")


class _DiagonalForm:
    """The orthogonal change of coefficients that makes every penalty diagonal.

    It keeps the fit accurate when a smoothing parameter is huge, as it is for a straight term.
    """

    def __init__(self, size: int, penalties: Sequence[Penalty]) -> None:
        rotation, weight, term = np.eye(size + 1), np.zeros(size), np.full(size, -1)
        for index, penalty in enumerate(penalties):
            columns = penalty.columns
            if columns.start < 0 or columns.stop > size or (term[columns] >= 0).any():
                raise ValueError("penalties must lie within the design, and must not overlap")
            values, rotation[columns, columns] = np.linalg.eigh(penalty.matrix)
            if not values[-1] > 0:
                raise ValueError("a penalty must have a positive eigenvalue")
            weight[columns] = np.where(values > 1e-14 * values[-1], values, 0)
            term[columns] = index
        self.floor = np.log([max(penalty.lowest, np.finfo(float).tiny) for penalty in penalties])
        self.rotation = rotation[:, [*np.argsort(weight > 0, kind="stable"), size]]
        self.term, self.weight = term[weight > 0].astype(np.int64), weight[weight > 0]

    def rotate(self, moments: Floats) -> Floats:
        if not np.isfinite(moments).all():
            raise ValueError("the design and the response must be finite")
        return self.rotation.T @ moments @ self.rotation

    def minimise(self, moments: Floats, n: int, start: ArrayLike | None) -> tuple[Floats, Floats]:
        rho = np.zeros((len(moments), len(self.floor)))
        if start is not None:
            rho[:] = np.log(np.maximum(start, np.finfo(float).tiny))
        scores = minimise_gcv(
            moments, float(n), self.term, self.weight, self.floor, rho, start is None
        )
        return scores, np.exp(rho)
