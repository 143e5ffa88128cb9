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

from yearclass.pooling.random_effects import Estimate

DRAWS = 4000


def pool_share(means: ArrayLike, sd: ArrayLike, random: np.random.Generator) -> Estimate:
    """From each population's own posterior mean and deviation. There is no p-value."""
    means, sd = np.asarray(means, dtype=float), np.minimum(sd, 1)
    precision = 1 + (1 - sd**2).sum()
    shifts = random.normal(means.sum() / precision, precision**-0.5, DRAWS)
    shares = np.array([np.mean(random.normal(means + shift * sd**2, sd) < 0) for shift in shifts])
    low, high = np.quantile(shares, [0.025, 0.975])
    return Estimate(*map(float, (shares.mean(), shares.std(), low, high, np.nan)))
