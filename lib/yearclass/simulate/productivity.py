"""Stocks whose productivity moves, and the recovery study of Minto (2011), appendix B.2."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from yearclass.arrays import Floats, Integers
from yearclass.models.productivity.fit import fit_productivity
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.streams import stream

FIRST_LOG_ALPHA, FIRST_BETA, SD_OBS, MOST_SPAWNERS = np.log(3), 0.1, 0.3, 30
CVS, RHOS = (0, 0.1, 0.3, 0.6), (-1, -0.5, 0, 0.5, 1)


@dataclass(frozen=True)
class WalkingStock:
    years: Integers
    spawners: Floats
    recruits: Floats
    log_alpha: Floats
    beta: Floats


def walking_stock(
    random: np.random.Generator, sd_a: float, sd_b: float = 0, rho: float = 0, years: int = 50
) -> WalkingStock:
    """ln alpha and the slope, -beta, take steps with correlation rho. Spawners are uniform."""
    first, second = random.standard_normal((2, years)).cumsum(axis=1)
    log_alpha = FIRST_LOG_ALPHA + sd_a * first
    beta = FIRST_BETA - sd_b * (rho * first + np.sqrt(1 - rho**2) * second)
    spawners = random.uniform(0, MOST_SPAWNERS, years)
    recruits = spawners * np.exp(random.normal(log_alpha - beta * spawners, SD_OBS))
    return WalkingStock(np.arange(years), spawners, recruits, log_alpha, beta)


def recovery_study(seed: int, replicates: int = 100) -> dict[str, pd.DataFrame]:
    """Fit `level_ab` to so many series from each of 80 designs."""
    design = ["cv_a", "cv_b", "rho"]
    cases = pd.DataFrame(product(CVS, CVS, RHOS, range(replicates)), columns=[*design, "replicate"])
    errors = pd.DataFrame(_recover(seed, *case) for case in cases.itertuples(index=False))
    long = cases[design].join(errors).melt(design, var_name="quantity")
    values = long.groupby([*design, "quantity"])["value"]
    summary = values.agg(n="count", mean="mean", median="median").assign(
        lower_quartile=values.quantile(0.25), upper_quartile=values.quantile(0.75)
    )
    return {
        "productivity_recovery_series": cases.join(errors),
        "productivity_recovery": summary.reset_index(),
    }


def _recover(seed: int, cv_a: float, cv_b: float, rho: float, replicate: int) -> dict[str, float]:
    random = stream(seed, "productivity_recovery", f"{cv_a:g} {cv_b:g} {rho:g}", replicate)
    sd_a, sd_b = cv_a * FIRST_LOG_ALPHA, cv_b * FIRST_BETA
    truth = walking_stock(random, sd_a, sd_b, rho)
    fit = fit_productivity(truth.years, truth.spawners, truth.recruits, "level_ab")
    found = fit.parameters
    return {
        "sd_obs_error": _error(np.sqrt(found.var_obs), SD_OBS),
        "sd_a_error": _error(np.sqrt(found.var_a), sd_a),
        "sd_b_error": _error(np.sqrt(found.var_b), sd_b),
        "rho_ab_error": _error(found.rho_ab, rho) if sd_a and sd_b else np.nan,
        "log_alpha_error": _error(fit.log_alpha, truth.log_alpha),
        "beta_error": _error(fit.beta, truth.beta),
        "log_alpha_coverage": _coverage(fit.log_alpha, fit.log_alpha_se, truth.log_alpha),
        "beta_coverage": _coverage(fit.beta, fit.beta_se, truth.beta),
    }


def _coverage(estimate: Floats, se: Floats, truth: Floats) -> float:
    return float(np.mean(np.abs(estimate - truth) < critical_value() * se))


def _error(estimate: Floats | float, truth: Floats | float) -> float:
    """Equation B.16."""
    return float(np.mean((estimate - truth) / np.where(truth == 0, 1, np.abs(truth))))
