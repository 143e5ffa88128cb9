"""Fitting the models of `forms` by diffuse maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined
from yearclass.models.productivity.forms import FORMS, grids_for
from yearclass.models.productivity.series import Calendar, independent, on_calendar
from yearclass.numerics.kalman.filter import (
    ARMA,
    LARGEST_PHI,
    TREND,
    WALK,
    Problem,
    System,
    profile,
    system_at,
    workspace,
)
from yearclass.numerics.kalman.search import maximize
from yearclass.numerics.kalman.states import States

# A variance below this share of the total is what rounding leaves of zero.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Parameters:
    """Variances are of yearly steps or innovations. What a model does not have is 0 or NaN."""

    var_obs: float
    var_a: float = 0.0
    var_b: float = 0.0
    rho_ab: float = np.nan  # between the steps of a and of the slope, -beta
    var_drift: float = 0.0
    phi: float = np.nan
    theta: float = np.nan

    def snr(self, spawners: ArrayLike = 1.0) -> float:
        """The mean variance of a step in a - beta S, over var_obs. Equation 4.29 has S = 1."""
        spawners = np.asarray(spawners)
        covariance = np.nan_to_num(self.rho_ab) * np.sqrt(self.var_a * self.var_b)
        signal = float(np.mean(self.var_a + 2 * covariance * spawners + self.var_b * spawners**2))
        return signal / self.var_obs if self.var_obs else np.inf


@dataclass(frozen=True)
class ProductivityFit:
    """Arrays have one cell for each of `years`, gaps included. Errors take variances as known."""

    model: str
    n: int
    k: int
    n_diffuse: int
    loglik: float
    parameters: Parameters
    years: Integers
    log_alpha: Floats
    log_alpha_se: Floats
    filtered_log_alpha: Floats
    filtered_se: Floats
    beta: Floats
    beta_se: Floats
    # One-step-ahead errors in ln(R/S). NaN in gaps, and until the diffuse states are identified.
    errors: Floats
    error_variances: Floats
    flags: tuple[str, ...]

    @property
    def aic(self) -> float:
        return 2 * (self.k + self.n_diffuse - self.loglik)

    @property
    def residuals(self) -> Floats:
        return self.errors / np.sqrt(self.error_variances)


def fit_productivity(
    years: ArrayLike, spawners: ArrayLike, recruits: ArrayLike, model: str = "level_a"
) -> ProductivityFit:
    """Fit one model to positive spawners and recruits by year class. Years may have gaps."""
    return fit_calendar(on_calendar(years, spawners, recruits), model)


def fit_calendar(calendar: Calendar, model: str) -> ProductivityFit:
    problem = problem_for(calendar, model)
    return evaluate(calendar, model, problem, best_point(calendar, model, problem))


def problem_for(calendar: Calendar, model: str) -> Problem:
    if model not in FORMS:
        raise ValueError(f"unknown model '{model}': choose from {', '.join(FORMS)}")
    family, elapsed = FORMS[model].family, np.arange(len(calendar.years), dtype=float)
    columns = calendar.columns(elapsed) if family == TREND else calendar.columns()
    if family == TREND and not independent(columns[calendar.seen]):
        raise Declined("spawners_follow_year", "a drift cannot be told from density dependence")
    loading = calendar.scaled_spawners if family == WALK else np.zeros_like(elapsed)
    return (family, loading, columns, *workspace(columns))


def best_point(calendar: Calendar, model: str, problem: Problem) -> Floats:
    loglik, point = maximize(problem, grids_for(model, calendar))
    if not np.isfinite(loglik):
        raise Declined("no_finite_likelihood")
    return point


def evaluate(calendar: Calendar, model: str, problem: Problem, point: Floats) -> ProductivityFit:
    """The fit at one point of the search, with the variances' common scale at its best."""
    family, loading, columns = problem[:3]
    system = system_at(family, point)
    loglik, scale = profile(system, *problem[1:])
    states = States(system, loading, columns)
    # Weights on the two states and the diffuse coefficients. a is log survival at S = 0.
    of_a, of_beta = np.zeros((2, len(columns), columns.shape[1] + 1))
    of_a[:, 0], of_a[:, 2:] = 1, columns[:, :-1]
    for slope in (1, 3) if family == WALK else (3,):
        of_a[:, slope], of_beta[:, slope] = calendar.scaled_origin, -1 / calendar.spread
    log_alpha, log_alpha_variance = states.smoothed(of_a)
    filtered, filtered_variance = states.filtered(of_a)
    beta, beta_variance = states.smoothed(of_beta)
    parameters = _parameters(calendar, model, system, point, scale)
    # What does not move is made exactly flat, so that rounding is never read as a trend.
    if not parameters.var_b:
        beta[:] = beta[-1]
    if not parameters.var_a and family != TREND:
        log_alpha[:] = log_alpha[-1]
    return ProductivityFit(
        model=model,
        n=int(calendar.seen.sum()),
        k=FORMS[model].k,
        n_diffuse=columns.shape[1] - 1,
        # The diffuse likelihood depends on the unit of S, and this is for the caller's.
        loglik=loglik - float(np.log(calendar.spread)),
        parameters=parameters,
        years=calendar.years,
        log_alpha=log_alpha,
        log_alpha_se=np.sqrt(scale * log_alpha_variance),
        filtered_log_alpha=filtered,
        filtered_se=np.sqrt(scale * filtered_variance),
        beta=beta,
        beta_se=np.sqrt(scale * beta_variance),
        errors=states.errors[0],
        error_variances=scale * states.errors[1],
        flags=_flags(model, parameters, beta),
    )


def _parameters(
    calendar: Calendar, model: str, system: System, point: Floats, scale: float
) -> Parameters:
    var_obs, (q11, q12, q22) = scale * system[0], (scale * it for it in system[4:7])
    if FORMS[model].family == TREND:
        return Parameters(var_obs, q11, var_drift=q22)
    if FORMS[model].family == ARMA:
        phi = system[1] if q11 and model != "ma1_a" else np.nan
        theta = float(point[2]) if q11 and model != "ar1_a" else np.nan
        return Parameters(var_obs, q11, phi=phi, theta=theta)
    origin = calendar.scaled_origin
    var_a = q11 + origin * (2 * q12 + origin * q22)
    var_a = var_a if var_a > ROUNDING * q11 else 0.0
    rho = np.clip((q12 + origin * q22) / np.sqrt(var_a * q22), -1, 1) if var_a and q22 else np.nan
    return Parameters(var_obs, var_a, q22 / calendar.spread**2, float(rho))


def _flags(model: str, found: Parameters, beta: Floats) -> tuple[str, ...]:
    moves = bool(found.var_a or found.var_b or found.var_drift)
    raised = {
        "zero_process_variance": model != "constant" and not moves,
        "zero_observation_variance": not found.var_obs,
        "noise_not_identified": moves and model in ("ma1_a", "arma_a"),
        "rho_at_limit": abs(found.rho_ab) > 1 - 1e-6,
        "phi_at_limit": abs(found.phi) > LARGEST_PHI - 1e-6,
        "no_compensation": bool((beta <= 0).any()),
    }
    return tuple(flag for flag, holds in raised.items() if holds)
