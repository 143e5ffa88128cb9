"""NOAA Stock SMART: the table of the stocksmart R package, or workbooks from the web site."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.layout import Grid, find_table
from yearclass.files.r_binary import R_SUFFIXES, read_r_tables
from yearclass.files.tabular import TABLE_SUFFIXES, read_grid
from yearclass.files.text import damaged
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.assessments import Assessment, current_stocks
from yearclass.sources.draft import UNIT_FIELDS, Draft, group_rows, read_years
from yearclass.sources.records import Stock
from yearclass.sources.stock_sheet import read_ids
from yearclass.sources.stock_size import kind_of, unit_of

_KEYS = frozenset({"stockname", "assessmentyear", "parameter", "metric", "year", "value"})
_METRICS = ("abundance", "recruitment")
_AGE = re.compile(r"\bage[\s–-]*(\d{1,2})(?![\d+]|\.\d|\s*(?:[–-]|to)\s*\d)", re.I)
_REMARKS = {
    "retrospectively_adjusted": re.compile(r"retro", re.I),
    "smoothed_series": re.compile(r"\d[ -]*(year|yr)\b|smoothed|running|moving", re.I),
}


@dataclass(frozen=True)
class _Series:
    origin: str
    stock: str
    assessment_year: int
    assessment_id: str
    metric: str
    description: str
    unit: str
    species: str
    years: Integers
    values: Floats


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    # A large download comes in parts, and an assessment's series may lie in different ones.
    assessments: dict[tuple[str, int, str], list[_Series]] = {}
    for file in files:
        for series in _series_in(file, settings):
            key = (series.stock, series.assessment_year, series.assessment_id)
            assessments.setdefault(key, []).append(series)
    return current_stocks((_assessment(each, settings) for each in assessments.values()), settings)


def _series_in(file: SourceFile, settings: SourceSettings) -> Iterator[_Series]:
    if file.suffix in R_SUFFIXES:
        for table in read_r_tables(file.path).values():
            if table.has("metric"):
                yield from _long_series(table, file.origin)
    elif file.suffix in TABLE_SUFFIXES:
        grid = read_grid(file.path, settings, _KEYS)
        if any(name_key(row[0]) == "parameter" for row in grid.rows[:20]):
            yield from _wide_series(grid, file.origin, settings)
        else:
            yield from _long_series(find_table(grid, _KEYS, settings.decimal), file.origin)


def _long_series(table: TextTable, origin: str) -> Iterator[_Series]:
    """One row per assessment, metric and year."""
    if table.short_rows:
        raise damaged(table.where(table.short_rows[0]), "the row has too few cells")
    stocks, values = read_ids(table, "stock_name"), table.numbers("value")
    years, assessed = read_years(table, "year"), read_years(table, "assessment_year")
    species = table.optional_text("scientific_name")
    ids, descriptions, units = map(table.optional_text, ("assessment_id", "description", "units"))
    groups = group_rows(
        stocks, table.text("assessment_year"), ids, table.text("metric"), descriptions, units
    )
    for (stock, _, assessment, metric, description, unit), rows in groups.items():
        yield _Series(
            origin,
            stock,
            int(assessed[rows[0]]),
            assessment,
            metric.lower(),
            description,
            unit,
            species[rows[0]],
            years[rows],
            values[rows],
        )


def _wide_series(grid: Grid, origin: str, settings: SourceSettings) -> Iterator[_Series]:
    """One series per column, under header rows that column A labels. Column B holds the years."""
    width = max(map(len, grid.rows))
    rows = [row + ("",) * (width - len(row)) for row in grid.rows]
    labelled = {name_key(row[0]): row for row in rows if row[0]}
    for label in ("Stock Name", "Assessment Year", "Description"):
        if name_key(label) not in labelled or width < 3:
            raise InputError(f"{grid.origin}: no row '{label}'. Use the file as it was downloaded.")
    body = [at for at, row in enumerate(rows) if not row[0] and row[1].lower() != "year"]
    columns = ["label", "year", *(f"column {number}" for number in range(3, width + 1))]
    cells = list(zip(*(rows[at] for at in body), strict=True)) or [()] * width
    table = TextTable(
        grid.origin,
        columns,
        cells,
        [grid.lines[at] for at in body],
        settings.decimal,
        grid.delimiter,
    )
    years = read_years(table, "year")
    blank = ("",) * width
    ids, units = (
        labelled.get("assessmentid", blank),
        labelled.get("unit") or labelled.get("units", blank),
    )
    for at in range(2, width):
        stock, assessed = (
            " ".join(labelled["stockname"][at].split()),
            labelled["assessmentyear"][at],
        )
        values = table.numbers(columns[at])
        filled = np.isfinite(values)
        if not (stock and re.fullmatch("[0-9]{4}", assessed)):
            if filled.any():
                raise damaged(f"{grid.origin}, {columns[at]}", "it has no stock or assessment year")
            continue
        metric, description = labelled["parameter"][at].lower(), labelled["description"][at]
        yield _Series(
            origin,
            stock,
            int(assessed),
            ids[at],
            metric,
            description,
            units[at],
            "",
            years[filled],
            values[filled],
        )


def _assessment(found: list[_Series], settings: SourceSettings) -> Assessment:
    first = found[0]
    draft = Draft(first.stock, first.origin)
    draft.state(name=first.stock, species=first.species)
    by_role: dict[str, list[_Series]] = {}
    for series in found:
        if series.metric in _METRICS and len(series.years):
            by_role.setdefault(_role(series), []).append(series)
    for role, candidates in by_role.items():
        _add_series(draft, role, candidates)
    if "biomass" in by_role and "spawners" not in by_role:
        draft.flags.add("stock_size_not_spawners")
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=first.assessment_year)
    label = "-".join(filter(None, (str(first.assessment_year), first.assessment_id)))
    # The newest assessment is often an update that reports only catches or a survey index.
    complete = draft.has("spawners") and draft.has("recruits")
    rank = (complete, bool(by_role), first.assessment_year, first.assessment_id.zfill(12))
    return Assessment(draft, label, first.assessment_year, rank)


def _role(series: _Series) -> str:
    # A few recruitment series are filed under Abundance.
    if series.metric == "recruitment" or series.description.lower().startswith("recruit"):
        return "recruits"
    return "biomass" if kind_of(series.description) == "not_spawners" else "spawners"


def _add_series(draft: Draft, role: str, candidates: list[_Series]) -> None:
    best = max(
        candidates, key=lambda each: (kind_of(each.description) == "spawners", len(each.years))
    )
    for series in candidates:
        if (series.description, series.unit) == (best.description, best.unit):
            draft.add(series.years, **{role: series.values})
        else:
            draft.flags.add("several_series")
            draft.dropped["other_series"] += 1
    draft.state(**{UNIT_FIELDS[role]: unit_of(best.description, best.unit)})
    draft.flags.update(flag for flag, words in _REMARKS.items() if words.search(best.description))
    if role == "recruits":
        age = _AGE.search(best.description)
        draft.state(recruit_year="at_age", recruit_age=float(age[1]) if age else None)
    elif role == "spawners" or "stock_size" not in draft.fields:
        draft.state(stock_size=best.description)
    if role == "spawners" and kind_of(best.description) == "unclear":
        draft.flags.add("stock_size_unclear")
