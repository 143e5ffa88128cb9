"""Fitting a spawner-recruit curve by maximum likelihood.

    ln(R_t / S_t) = ln f(S_t) + e_t,   e_t ~ N(0, sigma^2),   cor(e_t, e_u) = phi^|t - u|

f is survival under one of the curves in `forms`, and phi is zero for independent errors.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.curves.forms import MODELS, Curve, check_model
from yearclass.models.curves.intervals import REFERENCE_POINTS, profile_limits
from yearclass.models.curves.likelihood import DEVIANCE, LEAST_VARIANCE, RSS
from yearclass.models.curves.scores import ForecastScore, leave_future_out
from yearclass.models.curves.surface import PHIS, Series, Surface
from yearclass.models.reference_points import reference_points
from yearclass.numerics.intervals import Interval

# AICc needs two more than the five parameters of the largest model.
FEWEST_PAIRS = 7


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    n: int
    # Those of log_alpha, beta, shape, phi, steepness, s_msy, u_msy and s_gen that are defined.
    estimates: dict[str, Interval]
    sigma: float
    loglik: float  # of ln R
    aicc: float
    forecasts: ForecastScore
    flags: tuple[str, ...]


def fit_curve(
    years: ArrayLike,
    spawners: ArrayLike,
    recruits: ArrayLike,
    model: str = "ricker",
    errors: Literal["independent", "ar1"] = "independent",
    *,
    standardized: bool = False,
    forecast_years: int = 0,
) -> CurveFit:
    """Fit positive spawners and the recruits that they produced, by year class.

    `standardized` says that recruits are in spawner units (R x SPR), so that reference points
    exist. The last `forecast_years` year classes are also forecast from fits to earlier ones.
    """
    check_model(model)
    if errors not in ("independent", "ar1"):
        raise ValueError(f"errors must be 'independent' or 'ar1', not '{errors}'")
    series, ar1 = checked_series(years, spawners, recruits), errors == "ar1"
    surface = Surface(series, model, ar1)
    best, n, size = surface.optimum(), surface.n, surface.parameters + 1
    solution = surface.solve(best)[0]
    if solution[RSS] < 100 * n * LEAST_VARIANCE:
        raise Declined("exact_fit", "the recruits lie on the curve, so they are not observations")
    found = surface.best_curve(best[0], solution)
    curve = Curve(model, float(found.log_alpha), float(found.beta), float(found.shape))

    values = {"log_alpha": curve.log_alpha, "beta": curve.beta, "shape": curve.shape}
    values = dict(list(values.items())[: MODELS[model]]) | ({"phi": best[0, 2]} if ar1 else {})
    flags = _flags(surface, best, curve)
    if standardized and model != "density_independent" and not any(surface.edges(best)):
        points = reference_points(curve)
        if np.isfinite(points.s_msy):
            values |= {name: getattr(points, name) for name in REFERENCE_POINTS}
            if not series.spawners.min() <= points.s_msy <= series.spawners.max():
                flags.append("s_msy_outside_data")
        elif curve.beta > 0:
            flags.append("no_equilibrium")
    limits = profile_limits(surface, best, "s_msy" in values)
    loglik = float(-(solution[DEVIANCE] + n * (1 + np.log(2 * np.pi))) / 2)
    return CurveFit(
        curve=curve,
        n=n,
        estimates={name: Interval(float(value), *limits[name]) for name, value in values.items()},
        sigma=float(np.sqrt(solution[RSS] / n)),
        loglik=loglik,
        aicc=-2 * loglik + 2 * size * n / (n - size - 1),
        forecasts=leave_future_out(series, model, ar1, forecast_years),
        flags=tuple(flags),
    )


def checked_series(years: ArrayLike, spawners: ArrayLike, recruits: ArrayLike) -> Series:
    table = np.array([years, spawners, recruits], dtype=float)
    if not np.isfinite(table).all() or (table[1:] <= 0).any():
        raise ValueError("spawners and recruits must be finite and positive")
    if (table[0] % 1).any() or (np.diff(table[0]) <= 0).any():
        raise ValueError("years must be whole numbers that ascend, without repeats")
    if table.shape[1] < FEWEST_PAIRS:
        raise Declined("too_few_pairs", f"{table.shape[1]} pairs, and {FEWEST_PAIRS} are needed")
    if np.ptp(np.log(table[1])) < 1e-4:
        raise Declined("constant_spawners", "spawners are the same in every year")
    return Series(table[0], table[1], np.log(table[2] / table[1]))


def _flags(surface: Surface, best: Floats, curve: Curve) -> list[str]:
    no_ceiling, no_slope = surface.edges(best)
    raised = {
        "no_compensation": no_ceiling or (curve.beta <= 0 and curve.model != "density_independent"),
        "alpha_unbounded": no_slope,
        "no_depensation": curve.model == "depensatory_beverton_holt" and curve.shape == 0,
        "gamma_at_limit": curve.model == "deriso_schnute" and curve.beta > 0 and curve.shape == 1,
        "phi_at_limit": abs(best[0, 2]) == PHIS[-1],
    }
    return [flag for flag, holds in raised.items() if holds]
