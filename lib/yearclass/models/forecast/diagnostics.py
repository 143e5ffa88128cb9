"""Checks on normalised residuals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc
from scipy.stats import shapiro

from yearclass.models.forecast.problem import Array, Index

MOST_LAGS = 10


@dataclass(frozen=True)
class ResidualChecks:
    """Arrays run over lags of 1, 2, ... years."""

    shapiro_p: float
    acf: Array
    ljung_box_p: Array  # of all lags up to this one; NaN until they outnumber the AR terms


def check_residuals(years: Index, residuals: Array, ar_order: int) -> ResidualChecks:
    """Lags are in calendar years, so residuals on either side of a gap are not neighbours."""
    n = len(residuals)
    centred, present = np.zeros((2, years[-1] - years[0] + 1))
    centred[years - years[0]], present[years - years[0]] = residuals - residuals.mean(), 1
    lags = range(1, min(MOST_LAGS, max(n // 3, ar_order + 1)) + 1)
    pairs = np.array([present[lag:] @ present[:-lag] for lag in lags])
    acf = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    statistic = n * (n + 2) * np.cumsum(acf**2 / np.maximum(pairs, 1))
    freedom = np.cumsum(pairs > 0) - ar_order
    return ResidualChecks(
        shapiro_p=float(shapiro(residuals).pvalue),
        acf=np.where(pairs > 0, acf, np.nan),
        ljung_box_p=np.where(freedom > 0, chdtrc(np.maximum(freedom, 1), statistic), np.nan),
    )
