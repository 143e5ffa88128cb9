"""The three error distributions."""

from typing import Literal

import numpy as np

from yearclass.arrays import Floats

Family = Literal["negative_binomial", "quasipoisson", "gamma"]

# The coefficients of mu and of mu^2 in the variance function. NaN is 1/k, to be estimated.
VARIANCE = {"negative_binomial": (1.0, np.nan), "quasipoisson": (1.0, 0.0), "gamma": (0.0, 1.0)}


def variance(family: Family, mean: Floats, quadratic: float) -> Floats:
    return mean * (VARIANCE[family][0] + quadratic * mean)


def draw_survivors(
    family: Family,
    mean: Floats,
    quadratic: float,
    dispersion: float,
    replicates: int,
    rng: np.random.Generator,
) -> Floats:
    """Rows of survivors with this mean. The negative binomial has no separate dispersion."""
    shape = (replicates, len(mean))
    if family == "gamma":
        return rng.gamma(1 / dispersion, mean * dispersion, shape)
    if family == "quasipoisson":
        return dispersion * rng.poisson(mean / dispersion, shape).astype(float)
    rate = rng.gamma(1 / quadratic, mean * quadratic, shape) if quadratic > 0 else mean
    return rng.poisson(rate, shape).astype(float)
