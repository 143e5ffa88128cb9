"""Slow and plain checks of a curve fit, shared by the simulated and the real-data tests."""

import numpy as np

from yearclass.models.curves.fit import checked_series
from yearclass.models.curves.likelihood import DEVIANCE
from yearclass.models.curves.surface import Surface


def dense_loglik(years, residuals, sigma, phi):
    covariance = sigma**2 * phi ** np.abs(np.subtract.outer(years, years))
    distance = residuals @ np.linalg.solve(covariance, residuals)
    return -(np.linalg.slogdet(2 * np.pi * covariance)[1] + distance) / 2


def shortfall(years, spawners, recruits, model, ar1, parts):
    """How far the search's log likelihood falls below that of a grid `parts` times finer."""
    surface = Surface(checked_series(years, spawners, recruits), model, ar1)
    axes = [
        np.interp(np.arange(parts * (len(axis) - 1) + 1) / parts, np.arange(len(axis)), axis)
        for axis in surface.axes
    ]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
    found = surface.solve(surface.optimum())[0, DEVIANCE]
    return (found - surface.solve(grid)[:, DEVIANCE].min()) / 2
