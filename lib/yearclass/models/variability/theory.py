"""How variable survival should be, if density acts on juveniles after noise acts on larvae.

Larvae number S e^-epsilon, with Var(epsilon) = `larval_variance`. Juvenile mortality depends on
that number through the curve, plus noise with variance `juvenile_variance`. beta is per unit of
spawners, and `depensation` is in spawner units. Arguments broadcast.

Minto (2011), Ecological inference from variable recruitment data, appendix A.1.
"""

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats


def mean_survival(
    spawners: ArrayLike, log_alpha: float, beta: float, gamma: float, depensation: float = 0.0
) -> Floats:
    """ln(R/S) = log_alpha + ln(1 - gamma beta S) / gamma + ln(S / (S + depensation)) (A.30).

    NaN beyond the abundance at which the curve reaches zero recruits.
    """
    spawners = np.asarray(spawners, dtype=float)
    crowding = np.log(_room(spawners, beta, gamma)) / gamma if gamma else -beta * spawners
    return log_alpha + crowding + np.log1p(-_mate_shortage(spawners, depensation))


def exact_ricker_variance(
    spawners: ArrayLike,
    beta: ArrayLike,
    larval_variance: ArrayLike,
    juvenile_variance: float = 0.0,
) -> Floats:
    """Var ln(R/S) = v + (beta S)^2 e^v (e^v - 1) - 2 beta S v e^(v/2) + juvenile (A.27)."""
    density, v = np.multiply(beta, spawners), np.asarray(larval_variance, dtype=float)
    lognormal = density**2 * np.exp(v) * np.expm1(v)
    return v + lognormal - 2 * density * v * np.exp(v / 2) + juvenile_variance


def delta_variance(
    spawners: ArrayLike,
    beta: ArrayLike,
    gamma: float,
    larval_variance: ArrayLike,
    juvenile_variance: float = 0.0,
    depensation: float = 0.0,
) -> Floats:
    """Var ln(R/S) for small v: (d ln R / d ln S)^2 v + juvenile (A.18 and A.33)."""
    elasticity = _elasticity(np.asarray(spawners, dtype=float), beta, gamma, depensation)
    return elasticity**2 * np.asarray(larval_variance) + juvenile_variance


def variance_sensitivity(beta: ArrayLike, gamma: float, larval_variance: ArrayLike) -> Floats:
    """How far the delta-method variance travels, up and down, as S goes from 0 to 1 (A.1.3).

    For Beverton-Holt that is its fall. For Ricker it is the sum of absolute differences on a
    fine grid. Neither alpha nor the juvenile variance has any effect.
    """
    # The elasticity is monotonic and starts at 1, so its square turns only where it crosses 0.
    last = _elasticity(np.ones(()), beta, gamma, 0.0)
    return np.abs(1 - last * np.abs(last)) * np.asarray(larval_variance)


def _elasticity(spawners: Floats, beta: ArrayLike, gamma: float, depensation: float) -> Floats:
    crowding = np.multiply(beta, spawners) / _room(spawners, beta, gamma)
    return 1 - crowding + _mate_shortage(spawners, depensation)


def _room(spawners: Floats, beta: ArrayLike, gamma: float) -> Floats:
    room = 1 - gamma * np.multiply(beta, spawners)
    return np.where(room > 0, room, np.nan)


def _mate_shortage(spawners: Floats, depensation: float) -> Floats:
    return depensation / (spawners + depensation) if depensation else np.zeros_like(spawners)
