"""The share of populations for which something holds, when it is uncertain in each.

Each probability p_i comes from even prior odds, so p_i / (1 - p_i) is its data's likelihood ratio.
Averaging the p_i would pull the share towards a half. Here the prior odds are estimated too:

    holds_i ~ Bernoulli(rate),   rate ~ U(0, 1),   likelihood = prod[rate p_i + (1 - rate)(1 - p_i)]

and the answer is the posterior of mean(holds_i). Populations are taken as independent.
"""

import numpy as np
from numpy.typing import ArrayLike

from yearclass.errors import Declined
from yearclass.pooling.random_effects import Estimate

RATES = (np.arange(1000) + 0.5) / 1000
DRAWS = 4000


def pool_share(probabilities: ArrayLike, random: np.random.Generator) -> Estimate:
    """The posterior mean, deviation and 95% interval. There is no p-value."""
    p = np.sort(np.asarray(probabilities, dtype=float))
    if not len(p):
        raise Declined("no_estimates")
    logliks = np.array([np.log(rate * p + (1 - rate) * (1 - p)).sum() for rate in RATES])
    weights = np.exp(logliks - logliks.max())
    shares = np.array(
        [
            np.mean(random.random(len(p)) * (rate * p + (1 - rate) * (1 - p)) < rate * p)
            for rate in random.choice(RATES, DRAWS, p=weights / weights.sum())
        ]
    )
    low, high = np.quantile(shares, [0.025, 0.975])
    return Estimate(*map(float, (shares.mean(), shares.std(), low, high, np.nan)))
