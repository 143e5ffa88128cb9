"""The eight state-space Ricker models, and where the search for each looks.

    ln(R_t / S_t) = a_t - beta_t S_t + e_t,   e_t ~ N(0, var_obs),   a_t = ln alpha_t

    constant   a and beta are fixed
    level_a    a is a random walk
    level_b    beta is a random walk
    level_ab   both are, with correlated steps
    trend_a    a is a random walk with a drift that is itself a random walk
    ar1_a      a is AR(1) about a mean
    ma1_a      a is MA(1) about a mean
    arma_a     a is ARMA(1, 1) about a mean

alpha is in recruits per spawner and beta per unit of spawners (Minto 2011, section 4.3.2). MA(1)
plus noise is again MA(1), and likewise ARMA(1, 1), so data cannot split their variance. Those two
are given the split with the most noise, in which theta is 1 or -1. The likelihood is the same.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.models.productivity.series import Calendar
from yearclass.numerics.kalman.filter import ARMA, TREND, WALK
from yearclass.numerics.kalman.search import Grid


@dataclass(frozen=True)
class Form:
    family: int
    k: int  # variance parameters that the data identify
    grids: tuple[Grid, ...]


def _shares(count: int, low: float, high: float) -> list[float]:
    """Angles for no signal, no noise, and log-spaced ratios of standard deviations between."""
    return [0.0, *np.arctan(np.geomspace(low, high, count)), np.pi / 2]


def _directions(count: int) -> list[float]:
    return list(np.linspace(-np.pi / 2, np.pi / 2, count, endpoint=False))


FINE, COARSE = _shares(22, 0.01, 10), _shares(9, 0.02, 5)
PHIS = list(np.linspace(-np.pi / 2, np.pi / 2, 19))
DRIFT_UNIT = 0.01
LEVEL_A = Grid((FINE, [0.0], [0.0]), free=1, peaks=3)
AR1 = Grid((COARSE, PHIS, [0.0]), free=2, peaks=4)
# Near phi = 0 the state is noise too, and the peak hides at the end of a flat ridge.
AR1_ALONE = Grid(([np.pi / 2], [-0.3, -0.1, -0.02, 0.02, 0.1, 0.3], [0.0]), free=2, peaks=1)
MA1 = Grid((FINE, [0.0], [1.0, -1.0]), free=1, peaks=3)
BOTH = Grid((COARSE, [0.0, 0.1, 0.3, 0.6], _directions(18)), free=3, peaks=4)
# With little noise and perfectly correlated steps, peaks are narrow and many.
BOTH_IN_STEP = Grid(([1.2, 1.45, np.pi / 2], [0.0], _directions(90)), free=3, peaks=3)

FORMS = {
    "constant": Form(WALK, 1, ()),
    "level_a": Form(WALK, 2, (LEVEL_A,)),
    "level_b": Form(WALK, 2, ()),
    "level_ab": Form(WALK, 4, (LEVEL_A, BOTH, BOTH_IN_STEP)),
    "trend_a": Form(TREND, 3, (Grid((COARSE, COARSE, [DRIFT_UNIT]), free=2, peaks=4),)),
    "ar1_a": Form(ARMA, 3, (AR1, AR1_ALONE)),
    "ma1_a": Form(ARMA, 2, (MA1,)),
    "arma_a": Form(ARMA, 3, (MA1, Grid((COARSE, PHIS, [1.0, -1.0]), free=2, peaks=6))),
}


def grids_for(model: str, calendar: Calendar) -> list[Grid]:
    """Simpler cases come first, so that they win a tie."""
    grids = []
    if model in ("level_b", "level_ab"):
        # Spawners are centred, so a step in beta alone moves the intercept as well.
        direction = np.arctan2(calendar.spread, calendar.centre)
        grids.append(Grid((FINE, [0.0], [direction]), free=1, peaks=3))
    return [*grids, *FORMS[model].grids]
