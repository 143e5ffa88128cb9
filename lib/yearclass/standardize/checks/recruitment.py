"""Runs of recruitment that an assessment assumed, or took from its own curve."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from yearclass.arrays import Floats, Integers
from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry

CONSTANT_RUN = 5  # years
SMOOTH_RUN = 10  # years
SMOOTH_SD = 0.01  # of log recruits; estimated recruitment varies by 0.2 or more
STOCKS_AT_ONCE = 500


def assumed_recruitment(entries: Sequence[Entry]) -> Iterator[Finding]:
    having = [entry for entry in entries if len(entry.series["recruits"]) >= CONSTANT_RUN]
    for start in range(0, len(having), STOCKS_AT_ONCE):
        yield from _findings(having[start : start + STOCKS_AT_ONCE])


def _findings(entries: Sequence[Entry]) -> Iterator[Finding]:
    """Lays the stocks end to end, so that every window of every stock is tested at once."""
    series = [entry.series["recruits"] for entry in entries]
    owners = np.repeat(np.arange(len(entries)), [len(each) for each in series])
    years = np.concatenate([each.years for each in series])
    recruits = np.log(np.concatenate([each.values for each in series]))
    spawners = np.log(np.concatenate([_spawners_of_recruits(entry) for entry in entries]))

    rows = _windows(owners, years, CONSTANT_RUN)
    constant = np.unique(rows[np.ptp(recruits[rows], axis=1) == 0])

    rows = _windows(owners, years, SMOOTH_RUN)
    rows = rows[~np.isin(rows, constant).any(axis=1)]
    in_time = _scatter(years[rows].astype(float), recruits[rows]) < SMOOTH_SD
    on_curve = _scatter(spawners[rows], recruits[rows]) < SMOOTH_SD
    smooth = np.unique(rows[in_time | on_curve])

    for check, found, what in (
        ("constant_recruitment", constant, "are in runs of one value"),
        ("modelled_recruitment", smooth, f"lie within {SMOOTH_SD:.0%} of a smooth curve"),
    ):
        for owner in np.unique(owners[found]):
            run = years[found[owners[found] == owner]]
            detail = f"{len(run)} of {len(series[owner])} recruitments {what}: {_spans(run)}."
            yield Finding(entries[owner].id, check, None, detail)


def _spawners_of_recruits(entry: Entry) -> Floats:
    years = entry.years()
    return entry.series["spawners"].on(years)[
        np.searchsorted(years, entry.series["recruits"].years)
    ]


def _windows(owners: Integers, years: Integers, length: int) -> Integers:
    """The rows of each run of so many consecutive years within one stock."""
    if len(years) < length:
        return np.empty((0, length), dtype=np.int64)
    rows = sliding_window_view(np.arange(len(years)), length)
    first, last = rows[:, 0], rows[:, -1]
    return rows[(owners[first] == owners[last]) & (years[last] - years[first] == length - 1)]


def _scatter(x: Floats, y: Floats) -> Floats:
    """Each row's residual standard deviation about a quadratic in x. NaN where x is missing."""

    def less(values: Floats, term: Floats) -> Floats:
        slope = np.vecdot(values, term) / np.maximum(np.vecdot(term, term), 1e-300)
        return values - slope[:, None] * term

    linear = x - x.mean(axis=1, keepdims=True)
    square = less(linear**2 - (linear**2).mean(axis=1, keepdims=True), linear)
    residuals = less(less(y - y.mean(axis=1, keepdims=True), linear), square)
    return np.sqrt(np.vecdot(residuals, residuals) / (x.shape[1] - 3))


def _spans(years: Integers) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" for run in runs)
