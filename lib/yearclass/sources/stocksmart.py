"""NOAA Stock SMART: the table of the stocksmart R package, or workbooks from the web site."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import ForeignFile
from yearclass.files.layout import Grid
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.tabular import TABLE_SUFFIXES, TableFile
from yearclass.files.text import damaged
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.assessments import Assessment, current_stocks
from yearclass.sources.draft import Draft, group_rows, read_years, rows_with_values
from yearclass.sources.passed_over import read_each
from yearclass.sources.records import Stock
from yearclass.sources.stock_sheet import read_ids
from yearclass.sources.stock_size import kind_of, state_described_unit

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
    region: str
    years: Integers
    values: Floats


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    # A large download comes in parts, and an assessment's series may lie in different ones.
    assessments: dict[tuple[str, int, str], list[_Series]] = {}
    tables = [it for it in files if it.suffix in (*TABLE_SUFFIXES, *R_SUFFIXES) or len(files) == 1]
    wanted = "series of Stock SMART"
    for series in read_each(
        tables, lambda it: _series_in(it, settings), lambda it: it.origin, wanted
    ):
        key = (series.stock, series.assessment_year, series.assessment_id)
        assessments.setdefault(key, []).append(series)
    return current_stocks((_assessment(each, settings) for each in assessments.values()), settings)


def _series_in(file: SourceFile, settings: SourceSettings) -> Iterator[_Series]:
    opened = TableFile(file.path, settings, _KEYS, any_code_page=True)
    found = False
    for name in opened.chosen_names():
        top = opened.content(name, 20)
        if isinstance(top, Grid) and any(name_key(row[0]) == "parameter" for row in top.rows[:20]):
            yield from _wide_series(cast(Grid, opened.content(name)), file.origin, settings)
        elif {"metric", "value"} <= set(map(name_key, opened.header(name))):
            yield from _long_series(opened.table(name), file.origin)
        else:
            continue
        found = True
    if not found:
        raise ForeignFile(
            f"{file.path}: has neither Stock SMART's columns `metric` and `value`, nor its row "
            "'Parameter'. Correct `path` or `format`."
        )


def _long_series(table: TextTable, origin: str) -> Iterator[_Series]:
    """One row per assessment, metric and year."""
    if table.short_rows:
        raise damaged(table.where(table.short_rows[0]), "the row has too few cells")
    ids, descriptions, units = map(table.optional_text, ("assessment_id", "description", "units"))
    stocks, metrics = read_ids(table, "stock_name"), table.text("metric")
    groups = group_rows(stocks, table.text("assessment_year"), ids, metrics, descriptions, units)
    about = table.select([rows[0] for rows in groups.values()])
    assessed = read_years(about, "assessment_year").tolist()
    species, regions = map(about.optional_text, ("scientific_name", "regional_ecosystem"))
    for at, ((stock, _, assessment, metric, description, unit), rows) in enumerate(groups.items()):
        # A catch or F series only shows that its assessment exists.
        own = rows_with_values(table.select(rows if metric.lower() in _METRICS else []), "value")
        yield _Series(
            origin,
            stock,
            assessed[at],
            assessment,
            metric.lower(),
            description,
            unit,
            species[at],
            regions[at],
            read_years(own, "year"),
            own.numbers("value"),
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
        metric, description = labelled["parameter"][at].lower(), labelled["description"][at]
        unused = metric and metric not in _METRICS
        values = np.full(len(years), np.nan) if unused else table.numbers(columns[at])
        filled = np.isfinite(values)
        if not (stock and re.fullmatch("[0-9]{4}", assessed)):
            if filled.any():
                raise damaged(f"{grid.origin}, {columns[at]}", "it has no stock or assessment year")
            continue
        yield _Series(
            origin,
            stock,
            int(assessed),
            ids[at],
            metric,
            description,
            units[at],
            "",
            "",
            years[filled],
            values[filled],
        )


def _assessment(found: list[_Series], settings: SourceSettings) -> Assessment:
    first = found[0]
    draft = Draft(first.stock, first.origin)
    draft.state(name=first.stock, species=first.species, region=first.region)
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
    state_described_unit(draft, role, best.description, best.unit)
    draft.flags.update(flag for flag, words in _REMARKS.items() if words.search(best.description))
    if role == "recruits":
        age = _AGE.search(best.description)
        draft.state(recruit_year="at_age", recruit_age=float(age[1]) if age else None)
    elif role == "spawners" or "stock_size" not in draft.fields:
        draft.state(stock_size=best.description)
    if role == "spawners" and re.fullmatch(r"(?i)(?!.*\bmale).*female.*", best.description):
        draft.state(spawner_sex="female")
    if role == "spawners" and kind_of(best.description) == "unclear":
        draft.flags.add("stock_size_unclear")
