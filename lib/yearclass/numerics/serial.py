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


class SerialRegression:
    """A regression with such errors, solved at once for every phi of a grid: the first axis.

    Sums of squares are on the scale of the errors' stationary variance.
    """

    def __init__(self, years: Integers, design: Floats, phis: Floats) -> None:
        self._gaps, self._phis = np.diff(years).astype(float), phis
        white, log_det = whiten(design.T, self._gaps, phis[:, None, None])
        self.basis, self.triangle = np.linalg.qr(white.mT)
        self.df, self.log_det = design.shape[0] - design.shape[1], log_det[:, 0]
        volume = np.log(np.diagonal(self.triangle, axis1=1, axis2=2) ** 2).sum(axis=1)
        self.restricted_log_det = self.log_det + volume

    def whiten(self, columns: Floats) -> Floats:
        return whiten(columns.T, self._gaps, self._phis[:, None, None])[0].mT

    def residuals(self, columns: Floats) -> Floats:
        """Whitened, and with the design regressed out."""
        white = self.whiten(columns)
        return white - self.basis @ (self.basis.mT @ white)

    def squares(self, response: Floats) -> Floats:
        return np.sum(self.residuals(response[:, None]) ** 2, axis=(1, 2))

    def restricted_deviance(self, response: Floats) -> Floats:
        """Up to a constant, with the coefficients and the variance integrated out."""
        return self.df * np.log(self.squares(response)) + self.restricted_log_det

    def colour(self, shocks: Floats, at: int) -> Floats:
        """Errors with the `at`th phi, from independent shocks: a row a year."""
        kept = self._phis[at] ** self._gaps
        errors = shocks * np.sqrt(1 - np.append(0, kept) ** 2)[:, None]
        for row, share in enumerate(kept, 1):
            errors[row] += share * errors[row - 1]
        return errors
