"""Recruitment under three forms of predation (Minto 2011, equations 2.15 to 2.21).

A cohort starts at N = alpha S and, over a time of 1, dies as dN/dt = -beta S N - f, where

    linear            f = predation P N
    hyperbolic        f = predation P N / (1 + N / half_saturation)
    ratio-dependent   f = predation (P / S) N

S is spawners and P predators. Here beta and predation are mortalities, so they are positive.
The thesis's gamma and psi are `predation`, its d is `half_saturation`, and its c is their product.
"""

from dataclasses import dataclass
from math import ceil, exp

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.numerics.compiled import compiled

# Half saturation is sought between these multiples of the geometric mean of recruits.
SATURATION_RANGE = (1e-2, 1e4)
MOST_STEPS = 2000


def linear_predation(
    spawners: ArrayLike, predators: ArrayLike, alpha: float, beta: float, predation: float
) -> Floats:
    """R = alpha S exp(-beta S - predation P), equation 2.17. It is never depensatory."""
    s, p = np.asarray(spawners, dtype=float), np.asarray(predators, dtype=float)
    return alpha * s * np.exp(-beta * s - predation * p)


def ratio_predation(
    spawners: ArrayLike, predators: ArrayLike, alpha: float, beta: float, predation: float
) -> Floats:
    """R = alpha S exp(-beta S - predation P / S), equation 2.21."""
    s, p = np.asarray(spawners, dtype=float), np.asarray(predators, dtype=float)
    return linear_predation(s, p / np.where(s > 0, s, np.inf), alpha, beta, predation)


def hyperbolic_predation(
    spawners: ArrayLike,
    predators: ArrayLike,
    alpha: float,
    beta: float,
    predation: float,
    half_saturation: float,
    other_mortality: float = 0.0,
) -> Floats:
    """Recruits when predators become sated, by integrating equation 2.18.

    `half_saturation` is in the unit of recruits. `other_mortality` is the thesis's q: the
    density-independent mortality that acts alongside predation. Alpha is net of it.
    """
    s, p = np.broadcast_arrays(np.asarray(spawners, float), np.asarray(predators, float))
    crowding = alpha * np.exp(other_mortality) * s.ravel() / half_saturation
    eaten = _sated_mortality(crowding, other_mortality + beta * s.ravel(), predation * p.ravel())
    return alpha * s * np.exp(-beta * s - eaten.reshape(s.shape))


@compiled
def _sated_mortality(crowding: Floats, background: Floats, hunger: Floats) -> Floats:
    """z(1) for z' = hunger / (1 + crowding exp(-background t - z)), by Runge-Kutta."""
    eaten = np.empty(len(crowding))
    for i in range(len(crowding)):
        c, m, h = crowding[i], background[i], hunger[i]
        wanted = 8 + 4 * (abs(m) + abs(h))
        steps = ceil(wanted) if wanted < MOST_STEPS else MOST_STEPS
        z, dt = 0.0, 1 / steps
        for step in range(steps):
            lost = m * step * dt + z
            k1 = h / (1 + c * exp(-lost))
            k2 = h / (1 + c * exp(-lost - dt * (m + k1) / 2))
            k3 = h / (1 + c * exp(-lost - dt * (m + k2) / 2))
            k4 = h / (1 + c * exp(-lost - dt * (m + k3)))
            z += dt * (k1 + 2 * k2 + 2 * k3 + k4) / 6
        eaten[i] = z
    return eaten


@dataclass(frozen=True)
class PredationFit:
    form: str  # `none` (the plain Ricker), `linear`, `hyperbolic` or `ratio`
    log_alpha: float
    beta: float
    predation: float
    half_saturation: float  # NaN in the other forms, and at the linear limit or with no predation
    sigma: float
    loglik: float  # of ln(R/S)
    aicc: float
    flags: tuple[str, ...]


def fit_predation(
    spawners: ArrayLike, recruits: ArrayLike, predators: ArrayLike
) -> list[PredationFit]:
    """Fit no predation and each form by maximum likelihood, with independent lognormal errors.

    The linear and ratio forms are regressions, so their predation may come out negative. In the
    hyperbolic form it may not, and q is 0, since it can hardly be told from the other parameters.
    """
    s, r, p = (np.asarray(values, dtype=float) for values in (spawners, recruits, predators))
    if not (np.isfinite([s, r, p]).all() and (s > 0).all() and (r > 0).all() and (p >= 0).all()):
        raise ValueError("spawners and recruits must be positive, and predators not negative")
    if len(s) < 8:
        raise Declined("too_few_years", f"{len(s)}, and 8 are needed")
    survival = np.log(r / s)
    found = {
        "none": _regress(survival, s),
        "linear": _regress(survival, s, p),
        "ratio": _regress(survival, s, p / s),
    }
    coefficients, squares, edge = _search_hyperbolic(s, r, p, *found["linear"])
    found["hyperbolic"] = coefficients, squares
    return [
        _described(form, *found[form], len(s), edge if form == "hyperbolic" else ())
        for form in ("none", "linear", "hyperbolic", "ratio")
    ]


def _regress(survival: Floats, *pressures: Floats) -> tuple[Floats, float]:
    design = np.column_stack([np.ones_like(survival), *(-values for values in pressures)])
    scale = np.abs(design).max(axis=0)
    if not scale.all() or np.linalg.matrix_rank(design / scale) < len(scale):
        raise Declined("collinear_driver", "predators and spawners cannot be told apart")
    coefficients = np.linalg.lstsq(design / scale, survival)[0] / scale
    return coefficients, float(((survival - design @ coefficients) ** 2).sum())


def _search_hyperbolic(
    s: Floats, r: Floats, p: Floats, linear: Floats, linear_squares: float
) -> tuple[Floats, float, tuple[str, ...]]:
    """The best of several starts, the linear limit and no predation, with flags for an edge."""
    survival, typical = np.log(r / s), np.exp(np.log(r).mean())
    unit_s, unit_p, units = s / s.mean(), p / p.mean(), np.array([1, s.mean(), p.mean()])

    def misfit(x: Floats) -> Floats:
        # The third coordinate is the mortality at typical density, which the data pin down.
        hunger = x[2] * (1 + np.exp(-x[3])) * unit_p
        eaten = _sated_mortality(np.exp(x[0] - x[3]) * s / typical, x[1] * unit_s, hunger)
        return x[0] - x[1] * unit_s - eaten - survival

    low, high = np.log(SATURATION_RANGE)
    bounds = ([-np.inf, -np.inf, 0, low], [np.inf, np.inf, np.inf, high])
    plain, plain_squares = _regress(survival, s)
    starts = [[plain[0] + 0.5, plain[1] * units[1], 0.5, at] for at in (-4.0, -1.0, 2.0)]
    if linear[2] > 0:
        starts += [[*(linear * units), at] for at in (-2.0, 1.0)]
    with np.errstate(all="ignore"):
        tried = [least_squares(misfit, start, bounds=bounds, max_nfev=100) for start in starts]
    best = min(tried, key=lambda result: result.cost)
    if linear[2] > 0 and 2 * best.cost >= linear_squares:
        return linear, linear_squares, ("linear_limit",)
    if 2 * best.cost >= plain_squares:
        return np.append(plain, 0.0), plain_squares, ("no_predation",)
    flags = {"saturated_limit": best.x[3] < low + 0.01, "not_converged": not best.success}
    coefficients = best.x[:3] / units * [1, 1, 1 + np.exp(-best.x[3])]
    raised = tuple(name for name, holds in flags.items() if holds)
    return np.append(coefficients, typical * np.exp(best.x[3])), 2 * best.cost, raised


def _described(
    form: str, coefficients: Floats, squares: float, n: int, flags: tuple[str, ...]
) -> PredationFit:
    log_alpha, beta, predation, half_saturation = [*coefficients, np.nan, np.nan][:4]
    k = {"none": 3, "hyperbolic": 5}.get(form, 4)
    loglik = -n / 2 * (np.log(2 * np.pi * squares / n) + 1)
    aicc = -2 * loglik + 2 * k * n / (n - k - 1)
    flags += ("negative_predation",) * bool(predation < 0)
    sigma = np.sqrt(squares / n)
    return PredationFit(
        form, log_alpha, beta, predation, half_saturation, sigma, loglik, aicc, flags
    )
