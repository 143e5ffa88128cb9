"""Log-logistic larval survival with an intervention (Chan, Zhang and Bailey 2010).

    S(k) = 1 / (1 + [(1 + psi phi^m) lambda k]^gamma)

k is age in days, 1 / lambda the median life in days, and m the years since the intervention.
Before it the bracket is lambda k. The working parameters `theta` are ln lambda, ln gamma,
ln(1 + psi) and phi.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from yearclass.arrays import Floats

Form = Literal["none", "decaying", "pulse", "permanent"]

NAMES = ("lambda", "gamma", "psi", "phi")
LOWER = np.array([np.log(1e-3), np.log(0.05), -5.0, 0.0])
UPPER = np.array([np.log(5.0), np.log(30.0), 5.0, 1.0])
# Each form estimates the first so many parameters, and fixes phi if that is not among them.
FREE: dict[Form, int] = {"none": 2, "pulse": 3, "permanent": 3, "decaying": 4}


def working(rate: float, shape: float, psi: float = 0.0, phi: float = 0.0) -> Floats:
    """`theta` from lambda, gamma, psi and phi."""
    return np.array([np.log(rate), np.log(shape), np.log1p(psi), phi])


def natural(theta: Floats) -> Floats:
    """Lambda, gamma, psi and phi from `theta`."""
    return np.array([np.exp(theta[0]), np.exp(theta[1]), np.expm1(theta[2]), theta[3]])


def log_survival(theta: Floats, age: ArrayLike, since: ArrayLike) -> tuple[Floats, Floats]:
    """ln S, and its derivatives in `theta`. `since` is negative before the intervention."""
    _, shape, psi, phi = natural(theta)
    age, since = np.broadcast_arrays(age, since)
    left = np.where(since >= 0, phi ** np.maximum(since, 0), 0.0)
    left_slope = np.where(since >= 1, since * phi ** np.maximum(since - 1, 0), 0.0)
    multiplier = 1 + psi * left
    log_odds = shape * (theta[0] + np.log(multiplier * age))
    odds_slopes = [
        np.full(age.shape, shape),
        log_odds,
        shape * (1 + psi) * left / multiplier,
        shape * psi * left_slope / multiplier,
    ]
    return -np.logaddexp(0, log_odds), -expit(log_odds)[:, None] * np.column_stack(odds_slopes)


def half_life(phi: float) -> float:
    """Years until the intervention's effect on lambda has halved."""
    return 0.0 if phi <= 0 else np.inf if phi >= 1 else float(np.log(0.5) / np.log(phi))
