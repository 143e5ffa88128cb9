"""Beverton-Holt steepness, h = alpha / (4 + alpha), when ln alpha is normal."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from yearclass.arrays import Floats
from yearclass.models.curves.forms import Curve
from yearclass.models.reference_points import reference_points

# Evenly spaced probabilities, whose quantiles stand for the distribution.
PROBABILITIES = (np.arange(1000) + 0.5) / 1000


def steepness(log_alpha: ArrayLike, model: str = "beverton_holt") -> Floats:
    """The steepness of a curve with this slope at the origin. NaN where alpha <= 1."""
    return reference_points(Curve(model, np.asarray(log_alpha), 1.0)).steepness


def steepness_moments(mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The mean and SD of steepness on (0.2, 1): that is, given that a stock can replace itself."""
    mean, sd = mean[:, None], sd[:, None]
    values = steepness(mean - sd * ndtri_exp(np.log(PROBABILITIES) + log_ndtr(mean / sd)))
    return values.mean(axis=1), values.std(axis=1)
