"""The hatch-date model (Chan, Zhang and Bailey 2010, equations 3 and 4).

    ln N(t, k, y) = ln biomass(y) + sum_a share(y, a) s_a(t) + sum_j B(y, j) s_j(t)
                    + sum_l s_l(x_l) + ln S(k, y) + error

N is the abundance of larvae that hatched on day t of year y and were caught k days later. S is in
`survival.py`. The errors are independent and normal.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares

from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined
from yearclass.models.hatching.design import HatchData, Term, build_terms
from yearclass.models.hatching.survival import FREE, LOWER, UPPER, Form, log_survival, working
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.penalized import CrossProducts, PenalizedFit, fit_penalized

ROUNDS = 60
SETTLED = 1e-4  # the largest change in a fitted ln abundance that ends the alternation
DESCENTS = 3
LEAST_AGE_CONTRAST = 1.0  # days
WIDEST_RATIO = 10.0  # of the ends of the interval of lambda or gamma
MOST_CORRELATION = 0.3


@dataclass(frozen=True)
class HatchModel:
    """What to fit, apart from the covariates, which the data carry."""

    intervention_year: int | None = None
    intervention: Form = "decaying"
    hatch_knots: int = 8
    knots: int = 5

    @property
    def form(self) -> Form:
        return "none" if self.intervention_year is None else self.intervention

    def since(self, year: Integers) -> Integers:
        if self.intervention_year is None or self.form == "none":
            return np.full(len(year), -1)
        return year - self.intervention_year


@dataclass(frozen=True)
class HatchFit:
    """A fit. The survival parameters are on the working scale of `survival.py`."""

    data: HatchData
    model: HatchModel
    terms: list[Term]
    theta: Floats
    information: Floats  # times sigma^2, of the parameters that were estimated, which come first
    smooths: PenalizedFit  # with the survival parameters taken as known
    converged: bool

    @property
    def estimated(self) -> int:
        return len(self.information)

    @property
    def edf(self) -> float:
        return self.smooths.edf + self.estimated

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.smooths.rss / (self.smooths.n - self.edf)))

    @cached_property
    def design(self) -> Floats:
        return np.hstack([term.design(self.data) for term in self.terms])

    @property
    def slopes(self) -> Floats:
        """Of each row's ln survival, in `theta`."""
        return log_survival(self.theta, self.data.age, self.model.since(self.data.year))[1]

    @property
    def theta_covariance(self) -> Floats:
        """Zero for a parameter that was not estimated."""
        return np.pad(self.sigma**2 * np.linalg.inv(self.information), (0, 4 - self.estimated))

    @property
    def theta_interval(self) -> tuple[Floats, Floats]:
        """95% Wald limits on the working scale, with those of phi kept within 0 and 1."""
        margin = critical_value() * np.sqrt(np.diag(self.theta_covariance))
        low, high = np.maximum(self.theta - margin, -50), np.minimum(self.theta + margin, 50)
        low[3], high[3] = max(low[3], 0), min(high[3], 1)
        return low, high

    def contribution(self, term: Term, data: HatchData) -> Floats:
        return term.design(data) @ self.smooths.coefficients[term.columns]

    def predict(self, data: HatchData) -> Floats:
        """ln abundance."""
        survival, _ = log_survival(self.theta, data.age, self.model.since(data.year))
        return data.log_biomass + survival + sum(self.contribution(it, data) for it in self.terms)

    def curve(self, term: Term, x: Floats) -> tuple[Floats, Floats]:
        """A term's spline, and a standard error that allows for the survival parameters."""
        basis, own, inverse = term.spline.basis(x), term.columns, self.smooths.inverse
        moved = inverse[own] @ (self.design.T @ self.slopes)
        covariance = self.sigma**2 * inverse[own, own] + moved @ self.theta_covariance @ moved.T
        se = np.sqrt(((basis @ covariance) * basis).sum(axis=1))
        return basis @ self.smooths.coefficients[own], se

    @property
    def residuals(self) -> Floats:
        return self.data.log_abundance - self.predict(self.data)

    @property
    def standardized_residuals(self) -> Floats:
        leverage = self.smooths.standard_errors(self.design) ** 2 / self.smooths.scale
        return self.residuals / (self.sigma * np.sqrt(np.maximum(1 - leverage, 1e-6)))

    @property
    def residual_correlation(self) -> float:
        """Between successive hatch days of one survey."""
        data = self.data
        catch_day = data.hatch_day + data.age
        order = np.lexsort((data.hatch_day, catch_day, data.year))
        paired = (np.diff(data.year[order]) == 0) & (np.diff(catch_day[order]) == 0)
        residuals = self.residuals[order]
        products = (residuals[1:] * residuals[:-1])[paired]
        return float(products.mean() / np.mean(residuals**2)) if paired.any() else np.nan

    @property
    def age_contrast(self) -> float:
        """The spread of ages, in days, that the curves over hatch days cannot account for.

        Only this spread tells survival from the timing of hatching.
        """
        curves = np.hstack([it.design(self.data) for it in self.terms if it.kind != "smooth"])
        return float(np.std(self.data.age - curves @ np.linalg.lstsq(curves, self.data.age)[0]))

    @property
    def flags(self) -> list[str]:
        low, high = self.theta_interval
        free = FREE[self.model.form]
        checks = {
            "survival_confounded": self.age_contrast < LEAST_AGE_CONTRAST,
            "survival_imprecise": (high - low)[:2].max() > np.log(WIDEST_RATIO),
            "parameter_at_limit": _at_limit(self.theta)[:free].any(),
            "decay_unidentified": free == 4 and (low[2] <= 0 <= high[2] or self.estimated < 4),
            "correlated_residuals": self.residual_correlation > MOST_CORRELATION,
            "not_converged": not self.converged,
        }
        return [name for name, raised in checks.items() if raised]


def fit_hatching(data: HatchData, model: HatchModel, *, fixed: Floats | None = None) -> HatchFit:
    """Penalized least squares, alternating the smoothing (by GCV) with the survival parameters.

    The step for those leaves the hatch curves unpenalized. Otherwise survival, whose bend costs
    nothing, takes over some of theirs, and lambda is biased.

    `fixed` holds the survival parameters at a `theta` of your own, from `survival.working`.
    """
    since, free = model.since(data.year), FREE[model.form]
    terms = build_terms(data, model.hatch_knots, model.knots)
    if len(data.year) < (needed := terms[-1].columns.stop + free + 10):
        raise Declined("too_few_rows", f"{len(data.year)} hatch days, and the model needs {needed}")
    problem = _Problem(data, terms, since)
    if fixed is not None:
        return HatchFit(data, model, terms, fixed, np.empty((0, 0)), problem.smooth(fixed), True)
    _check_intervention(model, since)
    theta, smooths, converged = problem.solve(model.form)
    information = problem.information(theta, free, smooths.smoothing)
    return HatchFit(data, model, terms, theta, information, smooths, converged)


def _check_intervention(model: HatchModel, since: Integers) -> None:
    if model.form == "none":
        return
    struck = since == 0 if model.form == "pulse" else since >= 0
    if not struck.any() or struck.all():
        raise Declined(
            "intervention_outside_data",
            f"an intervention in {model.intervention_year} needs years with it and years without",
        )
    if model.form == "decaying" and len(np.unique(since[struck])) < 2:
        raise Declined("no_years_of_decay", "decay needs two years. Set `intervention: pulse`")


def _at_limit(theta: Floats) -> Floats:
    return np.minimum(theta - LOWER, UPPER - theta) < 1e-3


class _Problem:
    """The two steps of the alternation."""

    def __init__(self, data: HatchData, terms: list[Term], since: Integers) -> None:
        self.design = np.hstack([term.design(data) for term in terms])
        self.penalties = [term.penalty for term in terms]
        self.response = data.log_abundance - data.log_biomass
        self.age, self.since = data.age, since
        self.hatch_curves = np.array([term.kind == "hatch_curve" for term in terms])
        # Just enough smoothing to settle what the data leave open.
        self.slight = np.array(
            [
                1e-8 * (self.design[:, it.columns] ** 2).sum() / it.matrix.trace()
                for it in self.penalties
            ]
        )
        roots = (np.linalg.eigh(penalty.matrix) for penalty in self.penalties)
        self.roots = [
            np.sqrt(np.where(values > 1e-14 * values[-1], values, 0))[:, None] * vectors.T
            for values, vectors in roots
        ]

    def solve(self, form: Form) -> tuple[Floats, PenalizedFit, bool]:
        free, phi = FREE[form], float(form == "permanent")
        axes = [(0.02, 0.08, 0.3), (1.0, 2.5, 6.0), (-0.6, 0.3, 2.0), (0.15, 0.5, 0.9)]
        held = [(), (), (0.0,), (phi,)]
        starts = [working(*it) for it in itertools.product(*axes[:free], *held[free:])]
        theta = working(0.08, 2.0, 0.0, phi)
        smooths = self.smooth(theta)
        # The smoothing and the survival parameters can each have several optima. So the first
        # round searches both widely, and so does any round that seems to be the last.
        wide, fitted = True, np.full(len(self.response), np.inf)
        for _ in range(ROUNDS):
            theta = self.descend([theta, *starts] if wide else [theta], free, smooths.smoothing)
            nearest = self.smooth(theta, smooths.smoothing)
            smooths = min(nearest, self.smooth(theta), key=lambda it: it.gcv) if wide else nearest
            before = fitted
            fitted = self.design @ smooths.coefficients + self.survival(theta)[0]
            settled = bool(abs(fitted - before).max() < SETTLED)
            if settled and wide:
                return theta, smooths, True
            wide = settled
        return theta, smooths, False

    def survival(self, theta: Floats) -> tuple[Floats, Floats]:
        return log_survival(theta, self.age, self.since)

    def smooth(self, theta: Floats, start: Floats | None = None) -> PenalizedFit:
        products = CrossProducts.of(self.design, self.response - self.survival(theta)[0])
        return fit_penalized(products, self.penalties, start=start)

    def projection(self, smoothing: Floats) -> Callable[[Floats], Floats]:
        """From columns to what the splines leave of them, followed by the penalty's residuals."""
        weights = np.sqrt(np.where(self.hatch_curves, self.slight, smoothing))
        ridge = block_diag(*(it * root for it, root in zip(weights, self.roots, strict=True)))
        basis, n = np.linalg.qr(np.vstack([self.design, ridge]))[0], len(self.response)

        def project(columns: Floats) -> Floats:
            left = basis @ -(basis[:n].T @ columns)
            left[:n] += columns
            return left

        return project

    def descend(self, starts: list[Floats], free: int, smoothing: Floats) -> Floats:
        """Minimise the penalized sum of squares, with the spline coefficients projected out."""
        project, held = self.projection(smoothing), starts[0][free:]

        def residuals(theta: Floats) -> Floats:
            return project(self.survival(np.append(theta, held))[0] - self.response)

        def jacobian(theta: Floats) -> Floats:
            return project(self.survival(np.append(theta, held))[1][:, :free])

        best = sorted((it[:free] for it in starts), key=lambda it: (residuals(it) ** 2).sum())
        bounds = (LOWER[:free], UPPER[:free])
        found = [
            least_squares(residuals, start, jacobian, bounds, ftol=1e-11, max_nfev=100)
            for start in best[:DESCENTS]
        ]
        return np.append(min(found, key=lambda result: result.cost).x, held)

    def information(self, theta: Floats, free: int, smoothing: Floats) -> Floats:
        """Of the parameters up to the first that the data say nothing of."""
        slopes = self.survival(theta)[1][:, :free]
        root = np.linalg.qr(self.projection(smoothing)(slopes)).R
        informed = abs(np.diag(root)) > 1e-6 * np.linalg.norm(slopes, axis=0)
        count = int(np.cumprod(informed).sum())
        return root[:count, :count].T @ root[:count, :count]
