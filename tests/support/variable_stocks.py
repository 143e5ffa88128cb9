"""Stocks whose survival variance follows a known eta1."""

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.variability.series import GAMMA
from yearclass.models.variability.theory import mean_survival

TYPICAL_BETA = {"ricker": 1.4, "beverton_holt": 4.0, "schaefer": 0.7}


def simulate_stock(
    rng: np.random.Generator, years: int, eta1: float, model: str = "ricker"
) -> tuple[Floats, Floats]:
    """Spawners, as fractions of their maximum, and recruits.

    log_alpha, beta and eta0 differ between stocks, as in the species model. Spawners are
    lognormal and independent of past recruits.
    """
    spawners = rng.lognormal(0.0, 0.7, years)
    spawners /= spawners.max()
    log_alpha, eta0 = rng.normal(0.3, 0.4), rng.normal(-0.5, 0.4)
    beta = TYPICAL_BETA[model] * np.clip(rng.normal(1.0, 0.12), 0.6, 1.4)
    noise = np.exp((eta0 + eta1 * spawners) / 2) * rng.standard_normal(years)
    survival = mean_survival(spawners, log_alpha, beta, GAMMA[model]) + noise
    return spawners, spawners * np.exp(survival)
