"""A set of stocks on one calendar, each with its own `level_a` fit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Integers
from yearclass.errors import Declined
from yearclass.models.productivity.fit import fit_calendar
from yearclass.models.productivity.series import Calendar
from yearclass.numerics.kalman.panel import Panel
from yearclass.numerics.sphere import great_circle_km


def shared_years(calendars: Sequence[Calendar]) -> Integers:
    """For each pair of stocks, how many year classes both have."""
    years = np.unique(np.concatenate([it.years for it in calendars]))
    seen = np.array([np.isin(years, it.years[it.seen]) for it in calendars], dtype=np.int64)
    return seen @ seen.T


class StockSet:
    """Positions are in degrees, and NaN where they are not known."""

    def __init__(
        self,
        calendars: Sequence[Calendar],
        latitude: ArrayLike = np.nan,
        longitude: ArrayLike = np.nan,
    ) -> None:
        self.calendars, self.size = calendars, len(calendars)
        if self.size < 2:
            raise Declined("too_few_stocks", f"{self.size} usable, and 2 are needed")
        first, last = min(it.years[0] for it in calendars), max(it.years[-1] for it in calendars)
        self.years = np.arange(first, last + 1)
        y, x = np.full((2, len(self.years), self.size), np.nan)
        for i, it in enumerate(calendars):
            y[it.years - first, i], x[it.years - first, i] = it.log_survival, it.scaled_spawners
        self.seen = ~np.isnan(y)
        self.panel = Panel(y, x)
        self.overlap = shared_years(calendars)
        self.own_fits = [fit_calendar(it, "level_a") for it in calendars]
        self.distances = great_circle_km(
            np.broadcast_to(latitude, self.size), np.broadcast_to(longitude, self.size)
        )

    @cached_property
    def typical_overlap(self) -> float:
        """The median over stocks of the most years that each shares with another."""
        return float(np.median((self.overlap - np.diag(self.overlap.diagonal())).max(axis=1)))
