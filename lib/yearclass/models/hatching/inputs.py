"""From aged larvae and daily series to the values that the hatch-date model takes."""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers

LEAST_COVERAGE = 0.8  # share of a window's days that must have a value


@dataclass(frozen=True)
class HatchFrequencies:
    """One value for each survey and hatch day, in that order."""

    survey: Integers
    hatch_day: Integers
    catch_day: Integers
    abundance: Floats
    cell: Integers  # for each row of larvae, which of those it went into


def hatch_frequencies(
    survey: Integers, hatch_day: Integers, catch_day: Integers, abundance: Floats
) -> HatchFrequencies:
    """Sum larvae by hatch day. All of a survey's take its mean catch day, weighted by abundance."""
    surveys, member = np.unique(survey, return_inverse=True)
    mean_day = np.bincount(member, abundance * catch_day) / np.bincount(member, abundance)
    cells, cell = np.unique(np.column_stack([member, hatch_day]), axis=0, return_inverse=True)
    cell = cell.ravel()
    catch = np.floor(mean_day + 0.5).astype(np.int64)[cells[:, 0]]
    total = np.bincount(cell, abundance).astype(float)
    return HatchFrequencies(surveys[cells[:, 0]], cells[:, 1], catch, total, cell)


def day_zero(year: Integers) -> Integers:
    """31 December of the year before, in days since 1970."""
    return (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64) - 1


def year_of(day: Integers) -> Integers:
    """The calendar year of a day since 1970."""
    return day.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def window_means(
    day: Integers, values: Floats, first: Integers, last: Integers, *, anomalies: bool = False
) -> Floats:
    """The mean of a daily series from `first` to `last` inclusive, all in days since 1970.

    Readings of one day are averaged first. A window with too many days missing gives NaN.
    """
    known = np.isfinite(values)
    days, member = np.unique(day[known], return_inverse=True)
    daily = np.bincount(member, values[known]) / np.bincount(member)
    if anomalies:
        _, same = np.unique(days - day_zero(year_of(days)), return_inverse=True)
        daily -= (np.bincount(same, daily) / np.bincount(same))[same]
    totals = np.concatenate([[0], np.cumsum(daily)])
    start, stop = np.searchsorted(days, first), np.searchsorted(days, last, side="right")
    enough = stop - start >= np.maximum(LEAST_COVERAGE * (last - first + 1) - 1e-9, 1)
    return np.where(enough, (totals[stop] - totals[start]) / np.maximum(stop - start, 1), np.nan)
