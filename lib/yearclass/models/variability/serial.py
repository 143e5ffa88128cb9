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
from yearclass.errors import Declined
from yearclass.models.variability.feedback import Feedback
from yearclass.models.variability.search import ETA1_COLLAPSE
from yearclass.models.variability.serial_search import ETA1, ETA1_SE, LARGEST_PHI, search

# In the null, the fitted curve is held level beyond this multiple of the real spawners' range.
REACH = 2.0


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
        raise Declined("too_few_spawner_levels", "the curve has three parameters")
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
    relative, log_recruits = spawners / spawners.max(), np.log(recruits / recruits.max())
    design = np.column_stack([np.ones(len(years)), np.log(relative), relative, log_recruits])
    kept = np.append(0, phi ** np.diff(years))[:, None]
    white = (design - kept * np.roll(design, 1, axis=0)) / np.sqrt(1 - kept**2)
    curve = np.linalg.lstsq(white[:, :3], white[:, 3])[0]
    sigma = np.linalg.norm(white[:, 3] - white[:, :3] @ curve) / math.sqrt(len(years) - 3)

    shocks = rng.standard_normal((replicates, years[-1] - years[0] + 1))
    feedback = Feedback(years, relative, log_recruits)
    simulated = np.tile(feedback.recruits, (replicates, 1))
    histories, noise = np.empty((2, replicates, len(years))), sigma * shocks[:, 0]
    row = 0
    for elapsed in range(years[-1] - years[0] + 1):
        if elapsed:
            noise = phi * noise + sigma * math.sqrt(1 - phi**2) * shocks[:, elapsed]
        if years[row] - years[0] == elapsed:
            now = feedback.spawners(simulated, row)
            within = np.clip(now, relative.min() / REACH, REACH)
            level = curve[0] + curve[1] * np.log(within) + curve[2] * within + noise
            histories[:, :, row] = now, level
            feedback.record(simulated, row, np.exp(level))
            row += 1
    found = search(years, *histories)
    return found[:, ETA1], found[:, ETA1_SE]
