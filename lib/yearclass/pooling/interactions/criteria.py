"""How well a sampled model fits and predicts: DIC and PSIS-LOO."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.psis import LeaveOneOut, psis_loo
from yearclass.pooling.interactions.sampler import Posterior
from yearclass.pooling.interactions.structure import Region

LOO_DRAWS = 4000  # thinning to about this many leaves them nearly independent


@dataclass(frozen=True)
class Criteria:
    mean_deviance: float
    p_v: float  # half the variance of the deviance
    dic: float
    loo: LeaveOneOut  # by observation, region after region


def score_interactions(regions: Sequence[Region], posterior: Posterior) -> Criteria:
    """DIC with p_V (Gelman et al. 2004), and the predictive density of each year left out."""
    mean, p_v = float(posterior.deviance.mean()), float(posterior.deviance.var(ddof=1) / 2)
    thin = max(1, posterior.deviance.size // LOO_DRAWS)
    parts = [psis_loo(values) for values in pointwise_log_likelihood(regions, posterior, thin)]
    joined = np.hstack([[part.elpd, part.penalty, part.pareto_k] for part in parts])
    return Criteria(mean, p_v, mean + p_v, LeaveOneOut(*joined))


def pointwise_log_likelihood(
    regions: Sequence[Region], posterior: Posterior, thin: int = 1
) -> Iterator[Floats]:
    """For each region, ln p(one year | all its other years, parameters), by year and draw.

    Autocorrelated years are not independent, so this conditions on the years on both sides
    (Burkner, Gabry and Vehtari 2021). The errors' precision matrix is tridiagonal.
    """
    model = posterior.model
    for index, region in enumerate(regions):
        own = {
            name: (values[:, ::thin, index] if values.ndim == 3 else values[:, ::thin]).ravel()
            for name, values in posterior.parameters.items()
        }
        fitted = region.design[:, model.columns] @ np.array([own[term] for term in model.terms])
        errors, precision = region.log_survival[:, None] - fitted, own["sigma"] ** -2.0
        if model.phi:
            gaps, kind = np.unique(np.diff(region.years), return_inverse=True)
            rho = (own["phi"] ** gaps[:, None])[kind]
            weight = 1 / (1 - rho**2)
            diagonal, pull = np.ones_like(errors), errors.copy()
            diagonal[1:], pull[1:] = weight, weight * (errors[1:] - rho * errors[:-1])
            diagonal[:-1] += weight - 1
            pull[:-1] -= rho * pull[1:]
            errors, precision = pull / diagonal, precision * (1 - own["phi"] ** 2) * diagonal
        yield (np.log(precision / (2 * np.pi)) - precision * errors**2) / 2
