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
from yearclass.numerics.serial import autocorrelated

# AICc needs two more than the five parameters of the largest model.
FEWEST_PAIRS = 7


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    n: int
    # Those of log_alpha, log_recruits, beta, shape, b_lim, phi, steepness, s_msy, u_msy and s_gen
    # that are defined.
    estimates: dict[str, Interval]
    sigma: float
    loglik: float  # of ln R
    aicc: float
    forecasts: ForecastScore
    flags: tuple[str, ...]
    band: Floats | None = None  # ln R at `band_at`: the lower 95% limit, the fit and the upper


def fit_curve(
    years: ArrayLike,
    spawners: ArrayLike,
    recruits: ArrayLike,
    model: str = "ricker",
    errors: Literal["independent", "ar1"] = "independent",
    *,
    standardized: bool = False,
    forecast_years: int = 0,
    hockey_break: float | None = None,
    band_at: Floats | None = None,
) -> CurveFit:
    """Fit positive spawners and the recruits that they produced, by year class.

    `standardized` says that recruits are in spawner units (R x SPR), so that reference points
    exist. The last `forecast_years` year classes are also forecast from fits to earlier ones.
    `hockey_break` fixes a hockey stick's break, in the unit of the spawners.
    """
    check_model(model)
    if hockey_break is not None and not (model == "hockey_stick" and hockey_break > 0):
        raise ValueError("hockey_break must be positive, and is only for the hockey stick")
    if errors not in ("independent", "ar1"):
        raise ValueError(f"errors must be 'independent' or 'ar1', not '{errors}'")
    series, ar1 = checked_series(years, spawners, recruits), errors == "ar1"
    surface = Surface(series, model, ar1, hockey_break=hockey_break)
    best, n = surface.optimum(), surface.n
    solution = surface.solve(best)[0]
    if solution[RSS] < 100 * n * LEAST_VARIANCE:
        raise Declined("exact_fit", "the recruits lie on the curve, so they are not observations")
    found = surface.best_curve(best[0], solution)
    curve = Curve(model, float(found.log_alpha), float(found.beta), float(found.shape))

    values = {"log_alpha": curve.log_alpha, "beta": curve.beta, "shape": curve.shape}
    values = dict(list(values.items())[: MODELS[model]]) | ({"phi": best[0, 2]} if ar1 else {})
    flags = _flags(surface, best, curve)
    flags += ["fixed_break"] if hockey_break is not None else []
    residuals = series.log_survival - curve.log_survival(series.spawners)
    if not ar1 and autocorrelated(series.years, residuals):
        flags.append("autocorrelated_residuals")
    if standardized and MODELS[model] > 1 and not any(surface.edges(best)):
        points = reference_points(curve)
        if np.isfinite(points.s_msy):
            values |= {name: getattr(points, name) for name in REFERENCE_POINTS}
            if not series.spawners.min() <= points.s_msy <= series.spawners.max():
                flags.append("s_msy_outside_data")
        elif curve.beta > 0:
            flags.append("no_equilibrium")
    limits, rim = profile_limits(surface, best, "s_msy" in values)
    estimates = {name: Interval(float(value), *limits[name]) for name, value in values.items()}
    if model == "constant":
        estimates["log_recruits"] = estimates.pop("log_alpha")
    if model == "hockey_stick" and not any(surface.edges(best)):
        low, high = limits["beta"]
        estimates["b_lim"] = Interval(1 / curve.beta, 1 / high, 1 / low if low else np.nan)
    loglik = _loglik(surface, solution)
    return CurveFit(
        curve=curve,
        n=n,
        estimates=estimates,
        sigma=float(np.sqrt(solution[RSS] / n)),
        loglik=loglik,
        aicc=_aicc(surface, loglik),
        forecasts=leave_future_out(series, model, ar1, forecast_years, hockey_break),
        flags=tuple(flags),
        band=None if band_at is None else _band(curve, rim, band_at),
    )


def least_aicc(series: Series, model: str, ar1: bool, hockey_break: float | None = None) -> float:
    """The fit's AICc, without the cost of its intervals."""
    surface = Surface(series, model, ar1, hockey_break=hockey_break)
    return _aicc(surface, _loglik(surface, surface.solve(surface.optimum())[0]))


def _loglik(surface: Surface, solution: Floats) -> float:
    return float(-(solution[DEVIANCE] + surface.n * (1 + np.log(2 * np.pi))) / 2)


def _aicc(surface: Surface, loglik: float) -> float:
    size = surface.parameters + 1
    return -2 * loglik + 2 * size * surface.n / (surface.n - size - 1)


def _band(curve: Curve, rim: Curve, spawners: Floats) -> Floats:
    around = rim.log_survival(spawners[:, None, None, None]).reshape(len(spawners), -1)
    low, high = np.fmin.reduce(around, axis=1), np.fmax.reduce(around, axis=1)
    return np.log(spawners) + np.array([low, curve.log_survival(spawners), high])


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
        "no_compensation": no_ceiling or (curve.beta <= 0 and MODELS[curve.model] > 1),
        "alpha_unbounded": no_slope,
        "no_depensation": curve.model == "depensatory_beverton_holt" and curve.shape == 0,
        "gamma_at_limit": curve.model == "deriso_schnute" and curve.beta > 0 and curve.shape == 1,
        "phi_at_limit": abs(best[0, 2]) == PHIS[-1],
    }
    return [flag for flag, holds in raised.items() if holds]
