"""Lag-one correlation in a yearly series with gaps, for which statsmodels has no allowance."""

import numpy as np
from scipy.special import ndtri

from yearclass.arrays import Floats, Integers


def whiten(values: Floats, gaps: Floats, phi: Floats | float) -> tuple[Floats, Floats]:
    """Make AR(1) errors independent, along the last axis, keeping their stationary variance.

    Also gives the log determinant of their correlation matrix.
    """
    rho = phi ** np.append(np.inf, gaps)
    innovations = values - rho * np.roll(values, 1, axis=-1)
    return innovations / np.sqrt(1 - rho**2), np.log1p(-(rho**2)).sum(axis=-1)


def autocorrelated(years: Floats | Integers, residuals: Floats) -> bool:
    """Whether the nearest neighbours are positively correlated, at the one-sided 5% level."""
    gaps, n = np.diff(years), len(years)
    near = gaps == gaps.min()
    correlation = np.mean((residuals[1:] * residuals[:-1])[near]) / np.mean(residuals**2)
    return bool((correlation + 1 / (n - 1)) * np.sqrt(near.sum()) > ndtri(0.95))
