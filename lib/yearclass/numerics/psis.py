"""Leave-one-out prediction by Pareto-smoothed importance sampling.

Vehtari, Gelman and Gabry (2017), with Zhang and Stephens's (2009) fit to the tail, as in ArviZ.

arviz-stats would add a second to each job's start, and is slower.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats

RELIABLE_K = 0.7


@dataclass(frozen=True)
class LeaveOneOut:
    """One value for each observation."""

    elpd: Floats  # log predictive density, given all the other observations
    penalty: Floats  # how far that lies below the in-sample density; the sum is p_loo
    pareto_k: Floats  # above `RELIABLE_K`, the observation sways the fit too much for the method


def psis_loo(log_likelihood: Floats) -> LeaveOneOut:
    """From log likelihoods of shape (observation, draw). Draws should be nearly independent."""
    size = log_likelihood.shape[1]
    tail = int(np.ceil(min(size / 5, 3 * np.sqrt(size))))
    ordered = np.sort(log_likelihood, axis=1)[:, ::-1]
    least, most = ordered[:, -1:], ordered[:, :1]
    weights = np.exp(least - ordered)  # ascending to 1
    cutoff = weights[:, -tail - 1, None]
    with np.errstate(all="ignore"):
        shape, scale = _fit_pareto(weights[:, -tail:] - cutoff)
        quantiles = np.expm1(-shape * np.log1p(-(np.arange(tail) + 0.5) / tail)) * scale / shape
        smoothed = np.minimum(cutoff + quantiles, 1)
        inflation = (smoothed / weights[:, -tail:]).sum(axis=1)
    fitted = np.isfinite(inflation)
    weights[fitted, -tail:] = smoothed[fitted]
    # An unsmoothed weight times its likelihood is the same for every draw.
    products = size - tail + np.where(fitted, inflation, tail)
    elpd = least[:, 0] + np.log(products / weights.sum(axis=1))
    in_sample = most[:, 0] + np.log(np.exp(ordered - most).mean(axis=1))
    return LeaveOneOut(elpd, in_sample - elpd, np.where(fitted, shape[:, 0], np.inf))


def _fit_pareto(excess: Floats) -> tuple[Floats, Floats]:
    """The generalized Pareto's shape and scale, as columns, for each ascending row."""
    n = excess.shape[1]
    points = 30 + int(np.sqrt(n))
    quartile = excess[:, int(n / 4 + 0.5) - 1, None]
    grid = 1 / excess[:, -1:] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-grid[..., None] * excess[:, None]).mean(axis=2)
    profile = n * (np.log(-grid / shapes) - shapes - 1)
    support = np.exp(profile - profile.max(axis=1, keepdims=True))
    ratio = (grid * support).sum(axis=1, keepdims=True) / support.sum(axis=1, keepdims=True)
    shape = np.log1p(-ratio * excess).mean(axis=1, keepdims=True)
    return (n * shape + 5) / (n + 10), -shape / ratio  # ten imagined values pull the shape to 0.5
