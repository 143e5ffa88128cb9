"""The test of a pooled mean whose estimator is biased by an amount that is only roughly known.

A simulation with exact spawners gives the bias. Error in real spawners can cancel some or all of
it, so the null is every value from that bias to zero.
"""

import numpy as np
from scipy.special import stdtrit

from yearclass.pooling.random_effects import wald

POWER = 0.8


def against_bias(estimate: float, se: float, df: float, bias: float) -> dict[str, float]:
    """The two-sided p-value, and the size of estimate that would be significant with `POWER`.

    That size is on the side of the bias, where an effect is harder to show.
    """
    nearest = np.clip(estimate, np.minimum(bias, 0), np.maximum(bias, 0))
    return {
        "null": bias,
        "p_null": wald(estimate - nearest, se, df).p,
        "detectable": abs(bias) + se * stdtrit(df, [0.975, POWER]).sum(),
    }
