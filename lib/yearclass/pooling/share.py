"""The share of populations whose anomaly is negative, when each anomaly is uncertain.

Each anomaly u_i was estimated alone, on a scale where its prior is N(0, 1). Averaging the
probabilities that it is negative would pull the share towards a half, as that prior does. So the
prior's centre is estimated from all the populations:

    u_i ~ N(shift, 1),   shift ~ N(0, 1)

which is uniform on the expected share. The answer is the posterior of mean(u_i < 0). Given the
shift, populations are taken as independent.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from yearclass.arrays import Floats
from yearclass.pooling.random_effects import Estimate

DRAWS = 4000
BLOCKS = 40  # so that a large database's draws fit in memory


def expected_share(means: ArrayLike, sd: ArrayLike) -> float:
    """From each population's own posterior mean and deviation."""
    means, sd, shift, shift_sd = _posterior(means, sd)
    return float(ndtr(-(means + shift * sd**2) / np.hypot(sd, shift_sd * sd**2)).mean())


def pool_share(means: ArrayLike, sd: ArrayLike, random: np.random.Generator) -> Estimate:
    """The same, with a simulated interval. There is no p-value."""
    means, sd, shift, shift_sd = _posterior(means, sd)
    shifts = random.normal(shift, shift_sd, DRAWS)
    blocks = (random.normal(means + it[:, None] * sd**2, sd) < 0 for it in np.split(shifts, BLOCKS))
    shares = np.concatenate([below.mean(axis=1) for below in blocks])
    low, high = np.quantile(shares, [0.025, 0.975])
    return Estimate(expected_share(means, sd), *map(float, (shares.std(), low, high, np.nan)))


def _posterior(means: ArrayLike, sd: ArrayLike) -> tuple[Floats, Floats, float, float]:
    """The arguments as arrays, and the shift's mean and deviation."""
    means, sd = np.asarray(means, dtype=float), np.clip(np.asarray(sd, dtype=float), 1e-100, 1)
    precision = 1 + (1 - sd**2).sum()
    return means, sd, means.sum() / precision, precision**-0.5
