"""Turning a table of pairs, or of counts by calendar year, into series of cohorts."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.study_columns import (
    amounts,
    listed,
    require_columns,
    rows_by_year,
    values_in,
)
from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined, InputError
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable

REPEATED = "If the table holds several series, name their column in `series`."


@dataclass(frozen=True)
class Cohorts:
    """The complete pairs of one series, in order of year if there are years."""

    series: str | None
    lag: int
    years: Integers | None  # of the start
    start: Floats  # per unit of effort
    end: Floats  # as counted
    effort: Floats  # at the end
    incomplete: str  # the years or rows that lack a value, if any


def read_cohorts(study: ConvexityStudy) -> list[Cohorts]:
    abundances = [study.count] * 2 if study.count else [study.start, study.end]
    names = [*abundances, study.age, study.year, study.series, study.effort]
    table = read_table(study.path, study, [*filter(None, names), "year"])
    require_columns(table, names)
    lag = int(study.end) - int(study.start) if study.age else study.lag or 0
    # A year class is not a calendar year, so it cannot be lagged.
    year = study.year or table.first_of("year", *(() if lag else ("year_class",)))
    if year is None and lag:
        raise Declined("missing_column", "lagging needs calendar years: name the column in `year`")
    years = table.integers(year) if year else None
    start, end = (amounts(table, name) for name in abundances)
    effort = amounts(table, study.effort) if study.effort else np.ones(len(table))
    effort[effort == 0] = np.nan  # not sampled
    ages = table.numbers(study.age) if study.age else None

    found = []
    for series, rows in _series_rows(table, study.series).items():
        if years is not None and lag:
            early = rows if ages is None else rows[ages[rows] == int(study.start)]
            late = rows if ages is None else rows[ages[rows] == int(study.end)]
            first, second = (rows_by_year(table, years, part, REPEATED) for part in (early, late))
            labels = np.unique(np.r_[years[early], years[late] - lag])
            labels = labels[(labels >= years[rows].min()) & (labels + lag <= years[rows].max())]
            x = values_in(start / effort, first, labels)
            y, weight = (values_in(column, second, labels + lag) for column in (end, effort))
        else:
            rows = rows if years is None else rows[np.argsort(years[rows], kind="stable")]
            labels = np.asarray(table.lines)[rows] if years is None else years[rows]
            x, y, weight = start[rows] / effort[rows], end[rows], effort[rows]
        whole = np.isfinite(x + y + weight)
        lost = "" if whole.all() else f"{'years' if year else 'rows'} {listed(labels[~whole])}"
        kept = labels[whole] if year else None
        found.append(Cohorts(series, lag, kept, x[whole], y[whole], weight[whole], lost))
    if not found:
        raise Declined("too_few_rows", "the table has no rows")
    return found


def _series_rows(table: TextTable, column: str | None) -> dict[str | None, NDArray[np.intp]]:
    rows = defaultdict(list)
    for row, name in enumerate(table.text(column) if column else [""] * len(table)):
        if column and not name:
            raise InputError(f"{table.where(row)}: {column} is empty. Name the row's series.")
        rows[name].append(row)
    return {name or None: np.array(rows[name]) for name in sorted(rows)}
