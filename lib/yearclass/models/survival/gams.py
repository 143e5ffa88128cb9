"""The three models of log survival S through one stage (Ciannelli et al. 2004, equations 1-4).

    additive     S = b + f(X) + sum_j g_j(E_j) + error
    continuous   S = b + f(X) + sum_j g_j(E_j) + sum_k s_k(X' E_k') + error
    threshold    S = b_i + f_i(X) + sum_j g_j(E_j) + error, with regime i set by a threshold in E

X is ln(abundance) at the start. A prime marks a variable scaled to unit variance and shifted to
a minimum of 0. Smooths are centred cubic regression splines, with smoothing chosen by GCV.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined
from yearclass.models.survival.thresholds import Thresholds, candidates
from yearclass.numerics.penalized import (
    CrossProducts,
    PenalizedFit,
    Penalty,
    fit_penalized,
    lowest_gcv,
)
from yearclass.numerics.splines import RegressionSpline, regression_spline

Columns = Mapping[str, Floats]
Model = Literal["additive", "continuous", "threshold"]

SPARE_ROWS = 2  # beyond one per coefficient
SEARCH_CHUNK = 2000
# A small regime may hardly see one shape of its spline. Left unpenalized, that shape passes through
# a few points and is enormous elsewhere. So a regime's smoothing is at least that which would
# shrink the roughest shape by this share if the regime held every year.
LEAST_SHRINKAGE = 1e-3


@dataclass(frozen=True)
class Stage:
    """Which covariates play which part.

    The `threshold` covariates have smooths of their own in the additive and continuous models.
    In the threshold model they have one only if they are also among the `smooths`.
    """

    density: str | None
    smooths: tuple[str, ...] = ()
    threshold: tuple[str, ...] = ()
    knots: int = 4
    min_regime_share: float = 0.2

    @property
    def covariates(self) -> tuple[str, ...]:
        density = () if self.density is None else (self.density,)
        return tuple(dict.fromkeys((*density, *self.smooths, *self.threshold)))

    @property
    def models(self) -> tuple[Model, ...]:
        return ("additive", "continuous", "threshold") if self.threshold else ("additive",)


@dataclass(frozen=True)
class Term:
    """A smooth of one covariate, or of a product of shifted and scaled ones."""

    factors: tuple[tuple[str, float, float], ...]  # name, shift and scale
    spline: RegressionSpline
    regime: Literal["below", "above"] | None = None
    lowest_smoothing: float = 0.0

    @property
    def name(self) -> str:
        return " × ".join(name for name, _, _ in self.factors)

    def argument(self, columns: Columns) -> Floats:
        return _product(self.factors, columns)


@dataclass(frozen=True)
class Profile:
    """Every admissible threshold, with the fit it gives. GCV is infinite where there is none."""

    thresholds: Thresholds
    n_above: Integers
    gcv: Floats
    edf: Floats
    best: int


@dataclass(frozen=True)
class Structure:
    """A model's columns: an intercept, with a threshold the step above it, then each term's."""

    stage: Stage
    terms: tuple[Term, ...]
    threshold: Thresholds | None = None

    @property
    def slices(self) -> list[slice]:
        edges = np.cumsum([1 + (self.threshold is not None), *(t.spline.size for t in self.terms)])
        return [slice(int(a), int(b)) for a, b in pairwise(edges)]

    @property
    def penalties(self) -> list[Penalty]:
        return [
            Penalty(columns.start, term.spline.penalty, term.lowest_smoothing)
            for columns, term in zip(self.slices, self.terms, strict=True)
            if term.spline.penalty.any()
        ]

    def above(self, columns: Columns) -> Mask | None:
        if self.threshold is None:
            return None
        return self.threshold.above(np.array([columns[name] for name in self.stage.threshold]))[0]

    def design(self, columns: Columns, n: int, above: Mask | None) -> Floats:
        blocks = [np.ones(n)] if above is None else [np.ones(n), above.astype(float)]
        for term in self.terms:
            basis = term.spline.basis(term.argument(columns))
            if term.regime is not None and above is not None:
                basis[above != (term.regime == "above")] = 0
            blocks.append(basis)
        return np.column_stack(blocks)


@dataclass(frozen=True)
class SurvivalFit:
    structure: Structure
    fit: PenalizedFit
    design: Floats
    residuals: Floats
    profile: Profile | None = None

    def predict(self, columns: Columns) -> tuple[Floats, Floats]:
        """Expected log survival and its standard error, given the threshold."""
        n = len(next(iter(columns.values())))
        design = self.structure.design(columns, n, self.structure.above(columns))
        return design @ self.fit.coefficients, self.fit.standard_errors(design)


def fit_survival(
    model: Model, stage: Stage, covariates: Mapping[str, ArrayLike], log_survival: ArrayLike
) -> SurvivalFit:
    """Fit one model, with everything it chooses: smoothing, interactions or threshold."""
    y = np.asarray(log_survival, dtype=float)
    columns = {name: np.asarray(covariates[name], dtype=float) for name in stage.covariates}
    if model not in stage.models or (stage.threshold and stage.density is None):
        raise ValueError(f"the {model} model needs a density and threshold covariates")
    if not np.isfinite([y, *columns.values()]).all():
        raise ValueError("log survival and the covariates must be finite")
    _require_rows(len(y), 2)
    for name, values in columns.items():
        if np.ptp(values) == 0:
            raise Declined("constant_covariate", f"'{name}' is {values[0]:g} in every row")
    if np.ptp(y) == 0:
        raise Declined("constant_response", f"log survival is {y[0]:g} in every row")
    smooths = {name: _term(((name, 0.0, 1.0),), columns, stage.knots) for name in columns}
    if model == "threshold":
        return _fit_threshold(stage, smooths, columns, y)
    additive = Structure(stage, tuple(smooths.values()))
    if model == "continuous":
        return _fit_continuous(additive, columns, y)
    return _fit(additive, columns, y)


def leave_one_out(
    model: Model, stage: Stage, covariates: Mapping[str, ArrayLike], log_survival: ArrayLike
) -> Floats:
    """Predict each year from a model built from scratch on the others.

    The mean squared error of these predictions is the genuine cross-validation score.
    """
    y = np.asarray(log_survival, dtype=float)
    columns = {name: np.asarray(values, dtype=float) for name, values in covariates.items()}
    predicted = np.empty(len(y))
    for row in range(len(y)):
        others = {name: np.delete(values, row) for name, values in columns.items()}
        fit = fit_survival(model, stage, others, np.delete(y, row))
        predicted[row] = fit.predict({name: v[[row]] for name, v in columns.items()})[0][0]
    return predicted


def _fit(structure: Structure, columns: Columns, y: Floats) -> SurvivalFit:
    design = structure.design(columns, len(y), structure.above(columns))
    _require_rows(*design.shape)
    fit = fit_penalized(CrossProducts.of(design, y), structure.penalties)
    if fit.rss < 1e-9 * len(y) * y.var():
        raise Declined("no_residual_variation", "the covariates determine log survival exactly")
    return SurvivalFit(structure, fit, design, y - design @ fit.coefficients)


def _fit_continuous(additive: Structure, columns: Columns, y: Floats) -> SurvivalFit:
    """Keep the interaction, or the pair of them, that gives the lowest GCV."""
    stage = additive.stage
    scaled = {name: (name, x.min(), x.std(ddof=1)) for name, x in columns.items()}
    fits, refusals = [], []
    for names in [*combinations(stage.threshold, 1), *combinations(stage.threshold, 2)]:
        try:
            products = [(scaled[str(stage.density)], scaled[name]) for name in names]
            terms = (*additive.terms, *(_term(p, columns, stage.knots) for p in products))
            fits.append(_fit(Structure(stage, terms), columns, y))
        except Declined as refusal:
            refusals.append(refusal)
    if not fits:
        raise refusals[0]
    return min(fits, key=lambda candidate: candidate.fit.gcv)


def _fit_threshold(
    stage: Stage, smooths: dict[str, Term], columns: Columns, y: Floats
) -> SurvivalFit:
    n, density = len(y), smooths[str(stage.density)]
    if density.spline.penalty.any():
        basis = density.spline.basis(density.argument(columns))
        roughest = np.linalg.eigvals(np.linalg.solve(basis.T @ basis, density.spline.penalty))
        density = replace(density, lowest_smoothing=LEAST_SHRINKAGE / roughest.real.max())
    regimes = replace(density, regime="below"), replace(density, regime="above")
    drivers = np.array([columns[name] for name in stage.threshold])
    lines = candidates(drivers, stage.min_regime_share)
    structure = Structure(stage, (*regimes, *(smooths[name] for name in stage.smooths)), lines)
    _require_rows(n, structure.slices[-1].stop)
    if not len(lines.levels):
        detail = f"none leaves {stage.min_regime_share:.0%} of the {n} rows on each side"
        raise Declined("no_admissible_threshold", detail)

    # Lines that split the years alike give the same fit, whichever side they call "above".
    above = lines.above(drivers)
    packed = np.packbits(above ^ above[:, :1], axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, split = np.unique(keys, return_index=True, return_inverse=True)
    # A split's cross-products are a sum over years of one of two matrices each.
    rows = [np.c_[structure.design(columns, n, np.full(n, side)), y] for side in (False, True)]
    lower, upper = (side[:, :, None] * side[:, None, :] for side in rows)
    scores = []
    for chunk in np.array_split(above[first], 1 + len(first) // SEARCH_CHUNK):
        moments = np.tensordot(1.0 - chunk, lower, 1) + np.tensordot(1.0 * chunk, upper, 1)
        scores.append(lowest_gcv(moments, n, structure.penalties))
    gcv, edf = np.concatenate(scores, axis=1)[:, split]
    best = int(np.argmin(gcv))
    if not np.isfinite(gcv[best]):
        raise Declined("collinear_terms", "at every threshold some terms determine another")
    fit = _fit(replace(structure, threshold=lines.take(slice(best, best + 1))), columns, y)
    return replace(fit, profile=Profile(lines, above.sum(axis=1), gcv, edf, best))


def _term(factors: tuple[tuple[str, float, float], ...], columns: Columns, knots: int) -> Term:
    """With fewer distinct values than knots there is a knot at each; two give a straight line."""
    x = _product(factors, columns)
    distinct = np.unique(x)
    if len(distinct) == 2:
        values = (distinct - x.mean())[:, None]
        return Term(factors, RegressionSpline(distinct, values, 0 * values, np.zeros((1, 1))))
    return Term(factors, regression_spline(x, max(min(knots, len(distinct)), 3)))


def _product(factors: tuple[tuple[str, float, float], ...], columns: Columns) -> Floats:
    return np.prod([(columns[name] - shift) / scale for name, shift, scale in factors], axis=0)


def _require_rows(n: int, coefficients: int) -> None:
    if n < coefficients + SPARE_ROWS:
        detail = f"{n} complete rows, and at least {coefficients + SPARE_ROWS} are needed"
        raise Declined("too_few_rows", detail)
