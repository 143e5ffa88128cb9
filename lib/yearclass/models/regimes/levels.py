"""Each regime's level, given the dates of the shifts."""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.models.regimes.shifts import PHIS
from yearclass.numerics.serial import SerialRegression


@dataclass(frozen=True)
class Levels:
    levels: Floats
    levels_se: Floats
    steps: Floats  # from each regime to the next
    steps_se: Floats
    slopes: Floats  # on the covariates, which the regimes share
    phi: float
    sigma: float
    df: int


def fit_levels(years: Integers, covariates: Floats, response: Floats, rows: Integers) -> Levels:
    """By generalized least squares, averaged over phi so that the errors include its doubt."""
    count = len(rows) + 1
    regime = np.searchsorted(rows, np.arange(len(years)), "right")
    regression = SerialRegression(years, np.column_stack([np.eye(count)[regime], covariates]), PHIS)
    deviances = regression.restricted_deviance(response)
    weights = np.exp((deviances.min() - deviances) / 2) * np.gradient(PHIS)
    weights /= weights.sum()

    inverse = np.linalg.inv(regression.triangle)
    each = (inverse @ regression.basis.mT @ regression.whiten(response[:, None]))[..., 0]
    variances, mean = regression.squares(response) / regression.df, weights @ each
    covariance = np.tensordot(weights * variances, inverse @ inverse.mT, 1)
    covariance += (weights * (each - mean).T) @ (each - mean)
    contrasts = np.diff(np.eye(count, len(mean)), axis=0)
    return Levels(
        levels=mean[:count],
        levels_se=np.sqrt(covariance.diagonal()[:count]),
        steps=contrasts @ mean,
        steps_se=np.sqrt((contrasts @ covariance @ contrasts.T).diagonal()),
        slopes=mean[count:],
        phi=float(weights @ PHIS),
        sigma=float(np.exp(weights @ np.log(variances) / 2)),
        df=regression.df,
    )
