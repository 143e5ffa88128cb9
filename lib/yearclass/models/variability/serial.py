"""eta1 for a stock whose errors are autocorrelated, and whose curve is of unknown shape.

    ln R = a + c ln S - b S + e,   ln Var(e) = eta0 + eta1 S,   Corr(e_t, e_u) = phi^|t - u|

S is a fraction of its maximum. c = 1 is Ricker's curve, and other values follow Beverton and Holt's
closely, so that a misfit at one end of the spawners' range is not taken for variance. The fit is by
REML, and is `nlme::gls` with `varExp` and `corARMA(p = 1)`.
"""

import math
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.models.feedback import constant_histories
from yearclass.models.variability.search import ETA1_COLLAPSE
from yearclass.models.variability.serial_search import ETA1, ETA1_SE, LARGEST_PHI, search


@dataclass(frozen=True)
class SerialFit:
    eta1: float
    eta1_se: float  # from the observed information; NaN where there is no proper optimum
    phi: float
    flags: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return math.isfinite(self.eta1_se)


def fit_serial(years: Integers, spawners: Floats, recruits: Floats) -> SerialFit:
    """Years ascend, and may have gaps. Spawners and recruits are positive, in any units."""
    if len(np.unique(spawners)) < 4:
        return SerialFit(math.nan, math.nan, math.nan, ("too_few_spawner_levels",))
    eta1, se, phi = search(years, spawners[None], np.log(recruits)[None])[0].tolist()
    collapsed = abs(eta1) >= ETA1_COLLAPSE
    raised = {
        "collapsed": collapsed,
        "not_converged": math.isnan(se) and not collapsed,
        "phi_at_limit": abs(phi) > LARGEST_PHI - 1e-4,
    }
    return SerialFit(eta1, se, phi, tuple(flag for flag, holds in raised.items() if holds))


def simulate_serial_null(
    years: Integers,
    spawners: Floats,
    recruits: Floats,
    phi: float,
    replicates: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """eta1 and its SE in histories with constant variance, in which recruits become spawners."""
    found = search(years, *constant_histories(years, spawners, recruits, phi, replicates, rng))
    return found[:, ETA1], found[:, ETA1_SE]
