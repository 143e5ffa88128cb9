"""Brood tables: a year class's recruits are its returns at every age, in columns or in rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.config.sources import SeriesName
from yearclass.errors import InputError
from yearclass.files.layout import SUMMARY
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.draft import Draft
from yearclass.sources.headings import (
    Headings,
    age_columns,
    is_brood_year,
    parse_heading,
    resembles_an_age,
)
from yearclass.sources.passed_over import quoted

# The share of a stock's usual returns that a brood may lack and still count as whole. Where a
# table writes no zeros, a blank between other values is a zero unless that age is a main one.
MAY_LACK, MAIN_AGE = 0.02, 0.1
LONGEST_LIFE = 9  # years
AGREEMENT = 0.01

_TOTAL_AGES = ("total age", "age")
_AGE_KEYS = re.compile(r"(total|f|fw|freshwater|o|sw|ocean|marine|saltwater|european)?age(class)?")
_ALL_AGES = re.compile(r"all( ages)?|combined", re.I)
_RETURN_YEARS = ("return year", "adult return year", "run year", "calendar year", "year")
# What a spreadsheet makes of the header 1.2, where that is how dates are written.
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./-] ?[^\W\d]{3,4}\.?|\d\d?[./]\d\d?[./]\d{2,4}")
_TOTAL = re.compile(r"(grand|brood)?(total|tot|sum)|all(ages)?")
_UNAGED = re.compile(r"(age)?(others?|unaged|unknown|jacks?)(ages?)?")


def returns_by_age(table: TextTable, headings: Headings) -> list[str]:
    """The columns beside a brood year that count its returns at each age, if there are any."""
    if not is_brood_year(headings["year"][0].column):
        return []
    groups = [names for names in age_columns(table.columns).values() if len(names) > 1]
    has_total = "recruits" in headings
    try:
        groups = [names for names in groups if not _are_shares(table, names)]
    except InputError:
        if has_total:  # the ages would only have checked it
            return []
        raise
    if not groups:
        return []
    parts = [name for names in groups for name in names]
    doubtful = _may_be_ages(table, parts)
    if len(groups) == 1 and not doubtful and len(set(parts)) == len(parts):
        return parts
    if has_total:
        return []
    raise InputError(
        f"{table.origin}: cannot tell which of {quoted(parts + doubtful)} add up to a "
        "brood's returns. List them: `columns: {recruits: [HEADER, HEADER]}`."
    )


def _may_be_ages(table: TextTable, parts: list[str]) -> list[str]:
    """Other columns that the sum would be short of, if they hold returns too."""
    first, *_, last = sorted(map(table.columns.index, parts))
    return [
        name
        for at, name in enumerate(table.columns)
        if name not in parts
        and (
            _DATE.fullmatch(name)
            or _UNAGED.fullmatch(name_key(name))
            or (first < at < last and not parse_heading(name).role)
            or (
                at in (first - 1, last + 1)
                and (is_missing(name) or not name[0].isalpha() or resembles_an_age(name))
            )
        )
        and any(map(is_number, table.cells[at]))
    ]


def total_beside(table: TextTable, parts: list[str]) -> str | None:
    """A header as bare as "Total" is the ages' own only if it follows them."""
    after = table.columns[max(map(table.columns.index, parts)) + 1 :]
    return next((name for name in after[:1] if _TOTAL.fullmatch(name_key(name))), None)


def without_codes(draft: Draft, parts: Floats) -> Floats:
    """A code such as -999 would vanish in a sum."""
    draft.dropped["negative_parts"] += int((parts < 0).sum())
    return np.where(parts < 0, np.nan, parts)


def _are_shares(table: TextTable, names: list[str]) -> bool:
    sums = np.nansum([np.maximum(table.numbers(name), 0) for name in names], axis=0)
    sums = sums[sums > 0]
    return not len(sums) or any(
        sums.max() < 1.05 * whole and np.median(sums) > 0.9 * whole for whole in (1, 100)
    )


def sum_ages(draft: Draft, years: Integers, counts: Floats, total: Floats | None) -> Floats:
    """Each brood's returns, from a row per brood and a column per age, or its stated total."""
    counts = without_codes(draft, counts)
    sums = np.where(np.isnan(counts).all(axis=1), np.nan, np.nansum(counts, axis=1))
    partial = lacks_a_part(years, counts)
    if total is None:
        total = sums
        draft.flags.add("ages_summed")
    else:
        margin = AGREEMENT * sums + counts.shape[1] / 2 * (counts % 1 == 0).any(axis=1)
        differs = ((total >= 0) & (total < sums - margin)) | ((total > sums + margin) & ~partial)
        if differs.any():
            at = int(np.argmax(differs))
            draft.note(
                "total_disagrees",
                f"In {differs.sum()} of its broods the total, which is used, is not the sum of the "
                f"ages. For {years[at]} they are {total[at]:.10g} and {sums[at]:.10g}.",
            )
        partial &= total <= sums + margin  # a larger total has allowed for the missing ages
    draft.set_aside |= dict.fromkeys(
        years[partial & np.isfinite(total)].tolist(), "incomplete_brood"
    )
    return total


def lacks_a_part(years: Integers, counts: Floats) -> Mask:
    """The rows with no value in columns that matter to this stock."""
    order = np.argsort(years, kind="stable")
    counts = counts[order]
    lacking, usual = np.isnan(counts), np.zeros(counts.shape[1])
    between = np.zeros_like(lacking)
    for age, column in enumerate(counts.T):
        if len(seen := np.flatnonzero(column > 0)):
            first, end = seen[0], seen[-1] + 1
            usual[age] = np.nansum(column) / (end - first)
            between[first:end, age] = True
            # Some tables write 0 for an age that has not returned yet.
            if len(seen) >= max(LONGEST_LIFE, 0.9 * (end - first)):
                lacking[end:, age] |= (column[end:] == 0).sum() <= LONGEST_LIFE
    shares = usual / (usual.sum() or 1)
    if not (counts == 0).any():
        lacking &= ~between | (shares >= MAIN_AGE)
    return (lacking @ shares > MAY_LACK)[np.argsort(order)]


def age_of_rows(table: TextTable, headings: Headings) -> list[str]:
    """The columns that say which age a row is of, if a brood may have a row for each."""
    if "age" in headings:
        return [heading.column for heading in headings["age"]]
    if not is_brood_year(headings["year"][0].column):
        return []
    ages = [name for name in table.columns if _AGE_KEYS.fullmatch(name_key(name))]
    ages = [name for name in ages if any(re.search(r"\d", it) for it in set(table.text(name)))]
    return ages or [name for name in [_return_year_column(table, headings)] if name]


def without_totals(table: TextTable, ages: list[str]) -> TextTable:
    """A row for all ages together would count each fish twice."""
    for cells in map(table.text, ages):
        totals = {it for it in set(cells) if SUMMARY.fullmatch(it) or _ALL_AGES.fullmatch(it)}
        if totals and any(re.search(r"\d", cell) for cell in set(cells) - totals):
            return table.select([row for row, cell in enumerate(cells) if cell not in totals])
    return table


def _return_year_column(table: TextTable, headings: Headings) -> str | None:
    if "return_year" in headings:
        return headings["return_year"][0].column
    column = table.first_of(*_RETURN_YEARS)
    return column if column and name_key(column) != name_key(headings["year"][0].column) else None


def return_years(table: TextTable, headings: Headings, broods: Integers) -> Floats | None:
    if column := _return_year_column(table, headings):
        return table.numbers(column)
    column = table.first_of(*_TOTAL_AGES)
    if column and all(re.fullmatch(r"\d", cell) for cell in table.text(column)):
        return broods + table.numbers(column)
    return None


def add_rows_by_age(
    draft: Draft,
    where: str,
    broods: Integers,
    ages: Sequence[tuple[str, ...]],
    returned: Floats | None,
    series: Mapping[SeriesName, Floats],
) -> None:
    """One stock's rows. Its spawners are repeated on the rows of a brood, or of a return year."""
    if returned is not None and (returned <= broods).any():
        raise InputError(
            f"{where}: '{draft.id}' has a return year that is not after its brood year. "
            "Correct it, or correct `columns`."
        )
    for role, values in series.items():
        by_brood = _one_value_each(broods, values)
        by_return = None if returned is None else _one_value_each(returned, values)
        if role == "recruits":
            years, total = _recruits(draft, where, broods, ages, values, by_brood, by_return)
            draft.add(years, recruits=total)
            continue
        if by_brood and by_return and returned is not None:
            # Written once only, a value belongs to the year by which the rows are grouped.
            grouped = np.count_nonzero(np.diff(returned)) < np.count_nonzero(np.diff(broods))
            by_brood = None if grouped else by_brood
        if not (found := by_brood or by_return):
            raise InputError(
                f"{where}: the {role} of '{draft.id}' differ among the rows of a year. Give each "
                "year's total on all its rows. If that is the return year, name its column: "
                "`columns: {return_year: HEADER}`."
            )
        if not by_brood:
            draft.flags.add(f"{role}_by_return_year")
        draft.add(found[0], **{role: found[1]})


def _recruits(
    draft: Draft,
    where: str,
    broods: Integers,
    ages: Sequence[tuple[str, ...]],
    values: Floats,
    by_brood: tuple[Integers, Floats] | None,
    by_return: tuple[Integers, Floats] | None,
) -> tuple[Integers, Floats]:
    filled = np.count_nonzero(np.isfinite(values))
    if by_brood and filled > len(by_brood[0]):  # the total, repeated beside each age's share
        return by_brood
    if by_return and filled > len(by_return[0]):
        raise InputError(
            f"{where}: the recruits of '{draft.id}' are the same on all rows of a return year, so "
            "they are that year's run. Name the returns at each age: `columns: {recruits: HEADER}`."
        )
    years, rows = np.unique(broods, return_inverse=True)
    places = {age: at for at, age in enumerate(dict.fromkeys(ages))}
    counts = np.full((len(years), len(places)), np.nan)
    counts[rows, [places[age] for age in ages]] = values
    return years, sum_ages(draft, years, counts, None)


def _one_value_each(years: Floats | Integers, values: Floats) -> tuple[Integers, Floats] | None:
    """Each year and its value, or None if a year has two."""
    known = np.isfinite(values) & np.isfinite(years)
    distinct, first, at = np.unique(years[known], return_index=True, return_inverse=True)
    one = values[known][first]
    return (
        (distinct.astype(np.int64), one) if np.allclose(one[at], values[known], 1e-6, 0) else None
    )
