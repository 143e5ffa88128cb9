"""Which of a stock's year classes the analyses use."""

from collections.abc import Collection

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.database import MODEL_RECRUITS, YEARS
from yearclass.errors import InputError
from yearclass.memo import recall
from yearclass.sources.records import Stock
from yearclass.standardize.entry import Entry
from yearclass.standardize.model_recruits import model_made, runs

LIMITS = ("first_year", "last_year")


def set_aside_unusable(entry: Entry, stock: Stock, keep: Collection[str]) -> None:
    """Mark what the file says is unusable, and what the rest shows to be a model's own."""
    if "lag" not in entry.fields:
        return
    recruits, lag = entry.series["recruits"], entry.fields["lag"]
    stated = {year - lag: reason for year, reason in stock.set_aside.items()}
    reasons = {year: stated[year] for year in recruits.years.tolist() if year in stated}
    if entry.fields.get("recruit_basis") != "observed":
        # Even where the file names the estimated years: estimation often starts before the data do.
        rest = recruits.without(reasons)
        spawners = entry.series["spawners"].on(rest.years)
        entry.detected = np.array(recall(_made_years, rest.years, spawners, rest.values), np.int64)
        reasons |= dict.fromkeys(entry.detected.tolist(), MODEL_RECRUITS)
    entry.set_aside = {year: reason for year, reason in reasons.items() if reason not in keep}


def _made_years(years: Integers, spawners: Floats, recruits: Floats) -> list[int]:
    return years[model_made(years, spawners, recruits)].tolist()


def apply_own_years(entry: Entry) -> None:
    """A stated first or last year replaces what was found at that end; both replace it all."""
    first, last = (entry.fields.get(name) for name in LIMITS)
    if first is None and last is None:
        return
    if first is not None and last is not None and first > last:
        raise InputError(
            f"Stock '{entry.id}': first_year ({first:.0f}) is after last_year ({last:.0f}). "
            "Correct the stock sheet."
        )
    years = entry.series["recruits"].years
    made = np.array([entry.set_aside.get(year) == MODEL_RECRUITS for year in years.tolist()], bool)
    for start, stop in runs(made):
        leading = first is not None and (start == 0 or years[start] <= first)
        trailing = last is not None and (stop == len(years) or years[stop - 1] >= last)
        if leading or trailing or None not in (first, last):
            for year in years[start:stop].tolist():
                del entry.set_aside[year]
    limit_years(entry, first, last)


def limit_years(entry: Entry, first: float | None, last: float | None) -> None:
    years = entry.years()
    outside = (years < (-np.inf if first is None else first)) | (
        years > (np.inf if last is None else last)
    )
    entry.set_aside |= dict.fromkeys(years[outside].tolist(), YEARS)


def spans(years: Integers) -> str:
    """As in "1950-1974, 2019"."""
    parts = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in parts)
