"""95% intervals.

From scipy.special, since scipy.stats would add half a second to each job's start.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit


@dataclass(frozen=True)
class Interval:
    """An estimate and its 95% limits. A limit that the data do not set is NaN."""

    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan


def critical_value(df: float | None = None) -> float:
    """Standard errors in half a 95% interval: Student's t, or normal where `df` is None."""
    return float(ndtri(0.975) if df is None else stdtrit(df, 0.975))
