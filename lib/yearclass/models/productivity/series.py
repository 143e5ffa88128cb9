"""One stock's log survival, laid out on the calendar for the Kalman filter."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgeqrf

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined
from yearclass.models.curves.fit import checked_series

# Below this share of its own length, what is left of a column after a regression is rounding.
COLLINEAR = 1e-6


@dataclass(frozen=True)
class Calendar:
    """Every year from the first year class to the last. A missing one has NaN for its values."""

    years: Integers
    spawners: Floats
    log_survival: Floats
    # (S - centre) / spread, and 0 in a missing year.
    scaled_spawners: Floats
    centre: float
    spread: float

    @property
    def seen(self) -> Mask:
        return ~np.isnan(self.log_survival)

    @property
    def scaled_origin(self) -> float:
        """Where S = 0 lies on the scale of `scaled_spawners`."""
        return -self.centre / self.spread

    def columns(self, *more: Floats) -> Floats:
        """The intercept, the scaled spawners, any more regressors, and log survival."""
        ones = np.ones(len(self.years))
        return np.array([ones, self.scaled_spawners, *more, self.log_survival]).T.copy()

    def through(self, last: int) -> "Calendar":
        """The years up to this row, on the same scale."""
        kept = slice(last + 1)
        values = self.spawners[kept], self.log_survival[kept], self.scaled_spawners[kept]
        return Calendar(self.years[kept], *values, self.centre, self.spread)


def on_calendar(years: ArrayLike, spawners: ArrayLike, recruits: ArrayLike) -> Calendar:
    series = checked_series(years, spawners, recruits)
    rows = (series.years - series.years[0]).astype(int)
    centre = float(series.spawners.sum() / len(rows))
    deviations = series.spawners - centre
    spread = math.sqrt(deviations @ deviations / len(rows))
    values = np.full((2, rows[-1] + 1), np.nan)
    values[:, rows] = series.spawners, series.log_survival
    scaled = np.zeros(rows[-1] + 1)
    scaled[rows] = deviations / spread
    every_year = int(series.years[0]) + np.arange(len(scaled))
    calendar = Calendar(every_year, values[0], values[1], scaled, centre, spread)
    if not independent(calendar.columns()[rows]):
        raise Declined("exact_fit", "recruits lie on a Ricker curve, so they are not data")
    return calendar


def independent(columns: Floats) -> bool:
    """Whether no column is a combination of the others."""
    left = dgeqrf(columns)[0].diagonal() ** 2
    return bool((left > COLLINEAR**2 * np.maximum((columns**2).sum(axis=0), 1)).all())
