"""A study's table of larvae, as hatch-date frequencies."""

import numpy as np
import pandas as pd

from yearclass.analyses.hatching.settings import HatchingStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.study_columns import amounts, listed, refuse_any, require_columns
from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.files.dates import read_dates
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable
from yearclass.models.hatching.inputs import day_zero, hatch_frequencies, year_of

USUAL_NAMES = {
    "catch_date": ("catch_date", "catch_day", "date"),
    "age": ("age_days", "age"),
    "hatch_date": ("hatch_date", "hatch_day"),
    "abundance": ("abundance", "count"),
    "year": ("year",),
}
OLDEST = 730  # days
LONGEST_SURVEY = 21  # days


def read_larvae(
    study: HatchingStudy, outcome: Outcome
) -> tuple[pd.DataFrame, dict[str, Floats], list[str]]:
    """Year, survey, hatch_day, age and abundance; the study's `smooths` on those rows; flags."""
    named = {role: getattr(study, role) for role in USUAL_NAMES}
    expected = [
        name for role, usual in USUAL_NAMES.items() for name in filter(None, (named[role], *usual))
    ]
    table = read_table(study.path, study, [*expected, *study.smooths])
    require_columns(table, [*named.values(), study.survey, *study.smooths])
    if not len(table):
        raise Declined("too_few_rows", "the table has no rows")
    names = {role: named[role] or table.first_of(*usual) for role, usual in USUAL_NAMES.items()}
    year, hatched, caught = _timing(table, names, study.date_order)
    abundance = amounts(table, names["abundance"]) if names["abundance"] else np.ones(len(table))
    smooths = {name: table.numbers(name) for name in study.smooths}

    complete = np.isfinite([year, hatched, caught, abundance, *smooths.values()]).all(axis=0)
    keep = complete & (abundance > 0)
    for reason, lost in (("incomplete_row", ~complete), ("zero_abundance", complete & ~keep)):
        if lost.any():
            outcome.exclude(None, reason, f"rows {listed(np.array(table.lines)[lost])}")
    if not keep.any():
        raise Declined("too_few_rows", "no row has larvae with a hatch date and a catch date")
    years = year[keep].astype(np.int64)
    labels = np.array(table.text(study.survey) if study.survey else [""] * len(table))[keep]
    member, surveys = pd.MultiIndex.from_arrays([years, labels]).factorize(sort=True)
    hatch_day, catch_day = (
        day[keep].astype(np.int64) - day_zero(years) for day in (hatched, caught)
    )
    found = hatch_frequencies(member, hatch_day, catch_day, abundance[keep])
    days = pd.DataFrame(
        {
            "year": surveys.get_level_values(0)[found.survey],
            "survey": surveys.get_level_values(1)[found.survey],
            "hatch_day": found.hatch_day,
            "age": found.catch_day - found.hatch_day,
            "abundance": found.abundance,
        }
    )
    means = {
        name: np.bincount(found.cell, (values * abundance)[keep]) / found.abundance
        for name, values in smooths.items()
    }
    raised = {
        "abundance_not_given": not (names["abundance"] or (study.yearly and study.yearly.larvae)),
        "long_survey": pd.Series(catch_day).groupby(member).agg(np.ptp).max() > LONGEST_SURVEY,
    }
    return days, means, [flag for flag in raised if raised[flag]]


def _timing(
    table: TextTable, names: dict[str, str | None], order: str | None
) -> tuple[Floats, Floats, Floats]:
    """The year, and the hatch and catch dates in days since 1970."""
    if sum(names[role] is not None for role in ("catch_date", "age", "hatch_date")) < 2:
        raise Declined(
            "missing_column",
            f"name two of `catch_date`, `age` and `hatch_date` among {table.listed_columns()}",
        )
    year = table.numbers(names["year"]) if names["year"] else None
    if year is not None:
        odd = (year % 1 > 0) | (year < 1800) | (year > 2200)
        refuse_any(table, odd, f"{names['year']} is not a year. Write it as in 1989.")
    caught, hatched = (_days(table, names[it], year, order) for it in ("catch_date", "hatch_date"))
    if names["age"]:
        age = np.floor(amounts(table, names["age"]) + 0.5)
        wrong = abs(caught - hatched - age) > 1
        refuse_any(table, wrong, "the age is not the catch date less the hatch date. Correct one.")
        hatched = np.where(np.isnan(hatched), caught - age, hatched)
        caught = np.where(np.isnan(caught), hatched + age, caught)
    refuse_any(table, caught < hatched, "the catch comes before hatching. Correct the dates.")
    refuse_any(
        table, caught - hatched > OLDEST, f"a larva over {OLDEST} days old. Correct the row."
    )
    if year is None:
        return year_of(np.nan_to_num(caught).astype(np.int64)).astype(float), hatched, caught
    # A winter survey may begin in the December before its year, or end in the spring after.
    far = abs(caught - _start(year) - 183) > 183 + 120
    refuse_any(table, far, f"the catch date is far from {names['year']}. Correct one of them.")
    return year, hatched, caught


def _start(year: Floats) -> Floats:
    return np.where(np.isnan(year), np.nan, day_zero(np.nan_to_num(year).astype(np.int64)))


def _days(table: TextTable, name: str | None, year: Floats | None, order: str | None) -> Floats:
    """A column of dates, or of days of the year."""
    if name is None:
        return np.full(len(table), np.nan)
    if all(is_number(cell) or is_missing(cell) for cell in set(table.text(name))):
        days = np.floor(table.numbers(name) + 0.5)
        if not (abs(days) > OLDEST).any():
            if year is None:
                raise Declined("missing_column", f"'{name}' is a day of the year, so name `year`")
            return _start(year) + days
    return read_dates(table, name, order)
