"""AR(1) noise and regressions with it, by dense matrices, sharing no code with the library."""

import numpy as np


def correlation(years, phi):
    return float(phi) ** np.abs(np.subtract.outer(years, years))


def noise(random, years, phi):
    """With a stationary SD of 1."""
    return np.linalg.cholesky(correlation(years, phi)) @ random.normal(size=len(years))


def ricker_series(random, years, phi, sigma=0.5, change=0.0):
    """Spawners that wander by themselves, and recruits about ln alpha = 1.5 + change."""
    spawners = 100 * np.exp(0.6 * noise(random, years, 0.9))
    survival = 1.5 + change - spawners / 200 + sigma * noise(random, years, phi)
    return spawners, spawners * np.exp(survival)


def gls(covariance, design, response):
    """The coefficients, the sum of squares, and the log determinants of ML and of REML."""
    inverse = np.linalg.inv(covariance)
    normal = design.T @ inverse @ design
    coefficients = np.linalg.solve(normal, design.T @ inverse @ response)
    left = response - design @ coefficients
    log_det = np.linalg.slogdet(covariance)[1]
    return coefficients, left @ inverse @ left, log_det, log_det + np.linalg.slogdet(normal)[1]
