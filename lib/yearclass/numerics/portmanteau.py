"""Ljung and Box's statistic for a yearly series with gaps.

statsmodels' `acorr_ljungbox` does not allow for gaps.
"""

import numpy as np

from yearclass.arrays import Floats


def ljung_box(values: Floats, lags: int) -> tuple[Floats, Floats, Floats]:
    """At lags of 1, 2, ... years: the autocorrelation, the statistic so far, and its lags so far.

    A missing year is NaN, so values on either side of a gap are not neighbours. A lag with no pair
    of years has no autocorrelation, and is not counted.
    """
    seen = ~np.isnan(values)
    centred, n = np.where(seen, values - values[seen].mean(), 0), seen.sum()
    wanted = slice(len(values), len(values) + lags)
    acf = np.correlate(centred, centred, "full")[wanted] / (centred @ centred)
    pairs = np.correlate(seen * 1.0, seen * 1.0, "full")[wanted]
    statistic = n * (n + 2) * np.cumsum(acf**2 / np.maximum(pairs, 1))
    return np.where(pairs > 0, acf, np.nan), statistic, np.cumsum(pairs > 0, dtype=float)
