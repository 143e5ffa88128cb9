"""Plain tables: one stock in a file named after it, or many stocks with a `stock` column."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from yearclass.arrays import Floats
from yearclass.config.sources import Role, SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.numbers import is_number, looks_cut
from yearclass.files.tabular import TABLE_SUFFIXES, read_table
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.draft import SERIES, UNIT_FIELDS, Draft, group_rows, read_years
from yearclass.sources.headings import (
    EXPECTED,
    YEAR_CLASS_NAMES,
    Heading,
    find_headings,
    parse_heading,
)
from yearclass.sources.records import Stock
from yearclass.sources.stock_sheet import ID_NAMES, Cells, known_columns, read_ids

_YEAR_CLASS_KEYS = {name_key(name) for name in YEAR_CLASS_NAMES}


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    expect = (*EXPECTED, *settings.columns.values())
    for file in files:
        if file.suffix in TABLE_SUFFIXES or len(files) == 1:
            table = read_table(file.path, settings, expect)
            if len(files) == 1 or not _is_stock_sheet(table, settings):
                headings = find_headings(table, settings.columns)
                yield from (draft.finish() for draft in drafts(table, headings, file))


def drafts(table: TextTable, headings: Mapping[Role, Heading], file: SourceFile) -> Iterator[Draft]:
    _check_headings(table, headings)
    years = read_years(table, headings["year"].column)
    series = {
        role: table.numbers(heading.column) for role, heading in headings.items() if role in SERIES
    }
    sheet = known_columns(table)
    short_rows = set(table.short_rows)
    groups = _rows_by_stock(table, headings, file.stem)
    spellings = Counter(map(str.casefold, groups))
    for stock, rows in groups.items():
        draft = Draft(stock, file.origin)
        _state_headings(draft, headings)
        _state_columns(draft, table, sheet, rows)
        at = slice(None) if len(groups) == 1 else np.array(rows)
        draft.add(years[at], **{name: values[at] for name, values in series.items()})
        if len(set(draft.years.tolist())) < len(rows):
            _refuse_conflicts(table, draft, rows)
        if not rows:
            draft.flags.add("no_rows")
        if spellings[stock.casefold()] > 1:
            draft.flags.add("id_differs_only_by_case")
        if short_rows.intersection(rows):
            draft.flags.add("short_rows")
        if len(table) - 1 in rows[-1:]:
            draft.dropped["note_rows"] = table.skipped_rows
            if table.ends_mid_line and looks_cut([table.cells[-1][row] for row in rows]):
                draft.flags.add("possibly_truncated")
        yield draft


def _is_stock_sheet(table: TextTable, settings: SourceSettings) -> bool:
    stated = (name for role, name in settings.columns.items() if role != "stock")
    return (
        all(parse_heading(name).role in (None, "stock") for name in table.columns)
        and table.first_of(*stated) is None
        and (column := table.first_of(*ID_NAMES)) is not None
        and (bool(known_columns(table)) or len(set(table.text(column))) == len(table))
    )


def _check_headings(table: TextTable, headings: Mapping[Role, Heading]) -> None:
    if "year" not in headings:
        lacking, role = "year", "year"
    elif not headings.keys() & set(SERIES):
        lacking, role = "spawners, recruits or biomass", "spawners"
    else:
        return
    raise InputError(
        f"{table.origin}: no column of {lacking} among {table.listed_columns()}. Name it with "
        f"`columns: {{{role}: HEADER}}`. If the file is not a stock, move it or narrow `path`."
    )


def _rows_by_stock(
    table: TextTable, headings: Mapping[Role, Heading], file_stem: str
) -> dict[str, list[int]]:
    if "stock" not in headings or not len(table):
        return {file_stem: list(range(len(table)))}
    column = headings["stock"].column
    groups = {key[0]: rows for key, rows in group_rows(read_ids(table, column)).items()}
    # In the older literature "stock" is the spawning stock.
    if "spawners" not in headings and len(groups) > len(table) / 2 and all(map(is_number, groups)):
        raise InputError(
            f"{table.origin}: '{column}' holds amounts rather than ids. "
            f"If they are the spawners, say so: `columns: {{spawners: {column}}}`."
        )
    return groups


def _state_headings(draft: Draft, headings: Mapping[Role, Heading]) -> None:
    draft.state(**{UNIT_FIELDS[role]: h.unit for role, h in headings.items() if role in SERIES})
    if "recruits" in headings:
        draft.state(recruit_age=headings["recruits"].age)
    if name_key(headings["year"].column) in _YEAR_CLASS_KEYS:
        draft.state(recruit_year="year_class")


def _state_columns(
    draft: Draft, table: TextTable, sheet: Mapping[str, Cells], rows: list[int]
) -> None:
    for name, cells in sheet.items():
        filled = [row for row in rows if cells[row] is not None]
        for row in filled:
            if cells[row] != cells[filled[0]]:
                raise InputError(
                    f"{table.where(row)}: {name} of '{draft.id}' changes from "
                    f"'{cells[filled[0]]}' to '{cells[row]}'. A stock has one value: correct it, "
                    "or rename the column."
                )
        if filled:
            draft.state(**{name: cells[filled[0]]})


def _refuse_conflicts(table: TextTable, draft: Draft, rows: list[int]) -> None:
    first: dict[int, tuple[int, Floats]] = {}
    for row, year, values in zip(rows, draft.years.tolist(), draft.values.T, strict=True):
        earlier, seen = first.setdefault(year, (row, values))
        if not np.array_equal(values, seen, equal_nan=True):
            raise InputError(
                f"{table.where(row)}: duplicate year {year} for '{draft.id}', which row "
                f"{table.lines[earlier]} gives with other values. Keep one row, or tell the "
                "series apart with a `stock` column."
            )
