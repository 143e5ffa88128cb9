"""Checks on a survival function's Pearson residuals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yearclass.arrays import Floats, Integers


@dataclass(frozen=True)
class Correlation:
    r: float
    p: float  # two-sided


def serial_correlation(residuals: Floats, years: Integers) -> Correlation:
    """Between years that are one apart, so a gap is never bridged. Years ascend."""
    follows = np.diff(years) == 1
    return _correlation(residuals[:-1][follows], residuals[1:][follows])


def rank_correlation(first: Floats, second: Floats) -> Correlation:
    """Spearman's, with tied values sharing their mean rank."""
    return _correlation(_ranks(first), _ranks(second))


def _ranks(values: Floats) -> Floats:
    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[group]


def _correlation(first: Floats, second: Floats) -> Correlation:
    if len(first) < 4 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return Correlation(np.nan, np.nan)
    r = float(np.corrcoef(first, second)[0, 1])
    return Correlation(r, float(special.betainc((len(first) - 2) / 2, 0.5, 1 - r * r)))
