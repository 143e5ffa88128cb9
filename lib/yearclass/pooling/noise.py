"""Each stock's ln sigma and atanh rho as an estimate and error that can be pooled without bias.

In a short series the likelihood of rho is skewed, and can be flat towards 1, so neither its peak
nor its curvature will do. Across stocks atanh rho is taken as normal. Each likelihood is replaced
by the normal one that gives the same posterior mean and variance under that distribution, which is
then estimated again, until both settle. This is expectation propagation.

ln sigma is averaged over the stock's posterior of rho. Its own distribution is kept out of that
posterior, which would otherwise explain an unusually quiet stock by a rho near 1.
"""

from collections.abc import Sequence

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.recruitment_noise import ATANH_RHO, NoiseLikelihood

START = (0.5, 0.5)  # the mean and SD of atanh rho
LEAST_SD = 0.08  # that the grid of rho can integrate
ROUNDS, SETTLED = 100, 1e-4
LEAST_INFORMATION = 0.02  # in a stock, as a share of its posterior's
TAUS, TAU_PRIOR_SD = np.arange(0.005, 2, 0.01), 0.5


class NoiseLikelihoods:
    def __init__(self, stocks: Sequence[NoiseLikelihood]) -> None:
        self._log_likelihood = np.array([it.log_likelihood for it in stocks])
        self._log_sigma = np.array([it.log_sigma for it in stocks])
        self._variance = np.array([it.variance for it in stocks])

    def distribution(self) -> tuple[float, float]:
        """The mean and SD of atanh rho across these stocks. For one stock they are `START`."""
        found = START
        for _ in range(ROUNDS if len(self._variance) > 1 else 0):
            mean, variance = between_stocks(*self.atanh_rho(*found))
            last, found = found, (mean, max(variance**0.5, LEAST_SD))
            if np.allclose(found, last, rtol=0, atol=SETTLED):
                break
        return found

    def atanh_rho(self, mean: float, sd: float) -> tuple[Floats, Floats]:
        """Each stock's estimate and error, given the distribution."""
        apart, variance = self._moments((ATANH_RHO - mean) / sd, mean, sd)
        own = np.clip(1 - variance, LEAST_INFORMATION, 1 - 1e-6)
        return mean + sd * apart / own, sd * np.sqrt(1 / own - 1)

    def log_sigma(self, mean: float, sd: float) -> tuple[Floats, Floats]:
        estimates, variance = self._moments(self._log_sigma, mean, sd)
        return estimates, np.sqrt(variance + self._variance)

    def _moments(self, values: Floats, mean: float, sd: float) -> tuple[Floats, Floats]:
        """Of a function of rho, over each stock's posterior."""
        logs = self._log_likelihood - ((ATANH_RHO - mean) / sd) ** 2 / 2
        mass = np.exp(logs - logs.max(axis=1, keepdims=True))
        mass /= mass.sum(axis=1, keepdims=True)
        first = np.sum(mass * values, axis=1)
        return first, np.sum(mass * values**2, axis=1) - first**2


def between_stocks(estimates: Floats, se: Floats) -> tuple[float, float]:
    """The posterior means of the true values' mean and variance, their SD being half normal.

    REML's variance is often 0 with few stocks, and would make a prior for a new one look certain.
    """
    weights = 1 / (se**2 + TAUS[:, None] ** 2)
    totals = weights.sum(axis=1)
    means = weights @ estimates / totals
    deviance = np.sum(weights * (estimates - means[:, None]) ** 2 - np.log(weights), axis=1)
    deviance += np.log(totals) + (TAUS / TAU_PRIOR_SD) ** 2
    mass = np.exp((deviance.min() - deviance) / 2)
    return float(mass @ means / mass.sum()), float(mass @ TAUS**2 / mass.sum())
