"""A stock's spawners and survival, on the scale at which stocks are compared."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats
from yearclass.errors import Declined

# Each curve's exponent in the Deriso-Schnute family.
GAMMA = {"ricker": 0.0, "beverton_holt": -1.0, "schaefer": 1.0}
ESTIMATORS = ("ml", "reml")
# One more than the model's parameters.
FEWEST_PAIRS = 5


@dataclass(frozen=True)
class ScaledSeries:
    """Spawners S and log survival ln(R/S), after S and R are each divided by their maximum."""

    spawners: Floats
    survival: Floats


def scale_series(
    spawners: ArrayLike, recruits: ArrayLike, min_pairs: int = 15, min_spawner_ratio: float = 5.0
) -> ScaledSeries:
    """Scale the positive pairs, in any units, or decline a stock that says too little."""
    spawners, recruits = np.asarray(spawners, dtype=float), np.asarray(recruits, dtype=float)
    if spawners.ndim != 1 or spawners.shape != recruits.shape:
        raise ValueError("spawners and recruits must be series of the same length")
    usable = (spawners > 0) & (recruits > 0) & np.isfinite(spawners) & np.isfinite(recruits)
    spawners, recruits = spawners[usable], recruits[usable]

    needed = max(min_pairs, FEWEST_PAIRS)
    if len(spawners) < needed:
        raise Declined("too_few_pairs", f"{len(spawners)} pairs; {needed} are needed")
    ratio = spawners.max() / spawners.min()
    # Without the allowance, a ratio of exactly 5 could pass in one unit and fail in another.
    if ratio < min_spawner_ratio * (1 - 1e-12) or ratio == 1:
        raise Declined(
            "narrow_spawner_range",
            f"highest spawners are {ratio:.4g} times the lowest; {min_spawner_ratio:g} is needed",
        )
    if recruits.max() == recruits.min():
        raise Declined("constant_recruits", "recruits are the same in every year")
    scaled = spawners / spawners.max()
    return ScaledSeries(scaled, np.log(recruits / recruits.max() / scaled))
