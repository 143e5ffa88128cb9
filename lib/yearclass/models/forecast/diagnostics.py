"""Checks on normalised residuals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc
from scipy.stats import shapiro

from yearclass.arrays import Floats, Integers
from yearclass.numerics.portmanteau import ljung_box

MOST_LAGS = 10


@dataclass(frozen=True)
class ResidualChecks:
    """Arrays run over lags of 1, 2, ... years."""

    shapiro_p: float
    acf: Floats
    ljung_box_p: Floats  # of all lags up to this one; NaN until they outnumber the AR terms


def check_residuals(years: Integers, residuals: Floats, ar_order: int) -> ResidualChecks:
    by_year = np.full(years[-1] - years[0] + 1, np.nan)
    by_year[years - years[0]] = residuals
    most = min(MOST_LAGS, max(len(residuals) // 3, ar_order + 1))
    acf, statistic, lags = ljung_box(by_year, most)
    freedom = lags - ar_order
    return ResidualChecks(
        shapiro_p=float(shapiro(residuals).pvalue),
        acf=acf,
        ljung_box_p=np.where(freedom > 0, chdtrc(np.maximum(freedom, 1), statistic), np.nan),
    )
