"""Spawners per recruit in the absence of fishing."""

import numpy as np
from numpy.typing import ArrayLike

from yearclass.errors import Declined


def spawners_per_recruit(
    weight: ArrayLike,
    maturity: ArrayLike,
    mortality: ArrayLike,
    spawning_time: ArrayLike = 0.0,
    plus_group: bool = True,
) -> float:
    """SPR(F=0), in the unit of `weight`, from values at consecutive ages that start at recruitment.

        SPR = sum over ages a of l(a) weight(a) maturity(a) exp(-spawning_time(a) M(a))

    Survivorship l is 1 at the first age, and l(a+1) = l(a) exp(-M(a)), with M per year. A plus
    group divides the last l by 1 - exp(-M). `spawning_time` is the share of M before spawning.
    This is equation 4.20 of Minto (2011) with the plus group and spawning time added.
    """
    weights, mature, m, before = np.broadcast_arrays(
        *(np.array(x, float, ndmin=1) for x in (weight, maturity, mortality, spawning_time))
    )
    # The weight of an age at which nothing spawns is often not recorded, and is not needed.
    output = np.where(mature == 0, 0.0, weights * mature)
    if not (m.size and np.isfinite(output + m + before).all()):
        raise Declined("incomplete_biology", "a value at age is missing")
    if min(output.min(), m.min()) < 0 or ((mature < 0) | (mature > 1)).any():
        raise Declined(
            "impossible_biology", "maturity must lie in 0-1, and weight and M cannot be negative"
        )
    if ((before < 0) | (before > 1)).any():
        raise Declined("impossible_biology", "the share of M before spawning must lie in 0-1")

    survivorship = np.exp(-np.concatenate(([0.0], np.cumsum(m[:-1]))))
    if plus_group:
        if m[-1] == 0:
            raise Declined("impossible_biology", "the plus group has no natural mortality")
        survivorship[-1] /= -np.expm1(-m[-1])
    spr = float(survivorship @ (output * np.exp(-before * m)))
    if not 0 < spr < np.inf:
        raise Declined("impossible_biology", "no recruit ever spawns")
    return spr
