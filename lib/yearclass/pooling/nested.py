"""Estimates nested in groups within groups, at given variances, in two linear passes.

Going up, each group's children are combined into one weighted mean with a variance. Coming down,
each true value is predicted from its own mean and its parent's prediction. With no prior on the
grand mean this gives the restricted likelihood and the best linear unbiased predictions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Floats


@dataclass(frozen=True)
class Level:
    """The members of one level: their predicted true values, and those predictions' variances."""

    mean: Floats
    variance: Floats
    # The deviance's derivative in each member's own variance.
    slope: Floats
    # Each member's distance from what all the others predict for it, and that distance's SD.
    surprise: Floats
    surprise_sd: Floats


@dataclass(frozen=True)
class Nested:
    deviance: float
    mean: float
    variance: float
    levels: tuple[Level, ...]  # from the estimates upwards


def predict_nested(
    values: Floats, variances: Floats, parents: Sequence[NDArray[np.intp]], tau2: Floats
) -> Nested:
    """`parents[j]` numbers the parent of each member of level j; the last is all zeros.

    `tau2[j]` is the variance of the true values of level j about their parents'.
    """
    deviance, ascent = 0.0, []
    for parent, spread in zip(parents, tau2, strict=True):
        weights = 1 / (variances + spread)
        ascent.append((parent, spread, values, variances, weights))
        totals = np.bincount(parent, weights)
        means = np.bincount(parent, weights * values) / totals
        deviance += weights @ (values - means[parent]) ** 2
        deviance += np.log(totals).sum() - np.log(weights).sum()
        values, variances = means, 1 / totals

    levels: list[Level] = []
    mean, variance = values, variances
    for parent, spread, own, own_variance, weights in reversed(ascent):
        distance, borrowed = own - mean[parent], own_variance * weights
        precision = np.maximum(weights - weights**2 * variance[parent], 1e-12 * weights)
        mean = own - borrowed * distance
        variance = spread * borrowed + borrowed**2 * variance[parent]
        pull = weights * distance
        levels.insert(
            0, Level(mean, variance, precision - pull**2, pull / precision, precision**-0.5)
        )
    return Nested(float(deviance), float(values[0]), float(variances[0]), tuple(levels))
