"""Which rows of a stock table hold data, and whose they are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain

from yearclass.config.sources import RowFilter
from yearclass.errors import InputError, nearest
from yearclass.files.kinds import ForeignFile
from yearclass.files.layout import SUMMARY
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.text_table import LazyColumns, TextTable, name_key
from yearclass.sources.draft import SERIES
from yearclass.sources.headings import (
    Heading,
    Headings,
    age_columns,
    is_brood_year,
    parse_heading,
    split_age,
)
from yearclass.sources.passed_over import pass_over, quoted
from yearclass.sources.units import parse_unit

# Where a stock's years repeat, one of these may be the rest of its id.
PLACES = ("cu name", "cu", "conservation unit", "river", "stream", "system")
_MULTIPLE = re.compile(r"1?(,?000)+|1e\+?\d+", re.I)
_SEVERAL_VALUES = re.compile(r"\d\s*[;,|\t ]\s*\d+\s*[;,|\t ]\s*\d|^\d{4}\W")
_BOUND = re.compile(r"(low(er)?|lo|high|hi|upper|min|max|cv|s[de]|[lu]?c[il])\b|[\d.]+ ?%", re.I)
_TRUTHS = {"true": "1", "t": "1", "yes": "1", "y": "1", "false": "0", "f": "0", "no": "0", "n": "0"}


@dataclass(frozen=True)
class StockRows:
    table: TextTable  # only the rows of data
    units: Mapping[str, tuple[str, float | None]]  # a row of units: each column's unit and age
    left_out: TextTable | None = None  # the rows that `rows` filters out
    notes: int = 0


def stock_rows(table: TextTable, headings: Headings, wanted: RowFilter) -> StockRows:
    """Take out a row of units, notes and unwanted rows, and copy ids down to the rows below."""
    years = table.text(headings["year"][0].column)
    odd = (
        [] if all(map(str.isdigit, years)) else [r for r, y in enumerate(years) if not is_number(y)]
    )
    units: dict[str, tuple[str, float | None]] = {}
    dropped: set[int] = set()
    unit_rows = 0
    if odd:
        series = [it.column for role in SERIES for it in headings.get(role, ())]
        above = 0  # the rows that go on with the header
        while (
            above < min(len(odd), 3) and odd[above] == above and not re.search(r"\d", years[above])
        ):
            above += 1
        ages = [name for names in age_columns(table.columns).values() for name in names]
        if above:
            units = _units_below(table, series, above)
            if is_brood_year(headings["year"][0].column):
                units |= _units_below(table, ages, above)
        series += ages
        unit_rows = above if units else 0
        table = _without_other_table(table, headings["year"][0].column, odd, series)
        years, odd = years[: len(table)], [row for row in odd if row < len(table)]
        dropped = _notes(table, years, odd, series, unit_rows)
    ids = [it.column for it in headings.get("stock", ())]
    if ids or table.first_of(*PLACES):
        table = _filled_down(table, ids, list(wanted), dropped)
    if dropped:
        table = table.select([row for row in range(len(table)) if row not in dropped])
    notes = table.skipped_rows + len(dropped) - unit_rows
    if not wanted:
        return StockRows(table, units, notes=notes)
    keep = matching_rows(table, wanted)
    others = sorted(set(range(len(table))).difference(keep))
    return StockRows(table.select(keep), units, table.select(others), notes)


def matching_rows(table: TextTable, wanted: RowFilter) -> list[int]:
    """The rows with one of the wanted values in each column. 1, 1.0, TRUE and yes are one value."""
    rows = list(range(len(table)))
    for column, stated in wanted.items():
        cells = table.text(column)
        keys = {cell: _value_key(cell) for cell in set(cells)}
        values = stated if isinstance(stated, list) else [stated]
        allowed = {_value_key(str(value)) for value in values}
        rows = [row for row in rows if keys[cells[row]] in allowed]
        for value in map(str, values):
            # With none left, this may be one file of many, which is then passed over.
            absent = _value_key(value) not in keys.values()
            if (cells and not rows) or (absent and _is_misspelt(value, list(keys))):
                hint = nearest(value, keys, "Correct `rows`.")
                raise (InputError if rows else ForeignFile)(
                    f"{table.origin}: `rows` finds no row with {column} '{value}'. That column "
                    f"holds {quoted(sorted(keys))}.{hint}"
                )
    return rows


def _is_misspelt(value: str, present: list[str]) -> bool:
    return not is_number(value) and bool(nearest(value, present, "").strip())


def _value_key(cell: str) -> str:
    text = " ".join(cell.casefold().split())
    if is_missing(text):
        return ""
    if re.fullmatch(r"-?\d+[.,]\d+", text):
        return text.replace(",", ".").rstrip("0").rstrip(".")
    return _TRUTHS.get(text, text)


def _units_below(
    table: TextTable, series: list[str], rows: int
) -> dict[str, tuple[str, float | None]]:
    """The unit and age that the first rows give each series."""
    labels = {name: [it for it in table.text(name)[:rows] if not is_missing(it)] for name in series}
    if any(is_number(it) and not _MULTIPLE.fullmatch(it) for it in chain(*labels.values())):
        return {}
    for name, own in labels.items():
        if bound := next(filter(_BOUND.match, own), None):
            raise InputError(
                f"{table.where(0)}: the column {name} is labelled '{bound}', so it is not the "
                "estimate. Give each column one header of its own."
            )
    return {name: split_age(" ".join(own)) for name, own in labels.items() if own}


def _without_other_table(
    table: TextTable, year: str, odd: list[int], series: list[str]
) -> TextTable:
    """Below other headers, the numbers are not this table's, even if they begin with a year."""
    years, yearless = table.text(year), set(odd)
    columns = {name: table.text(name) for name in (year, *series)}
    last = None  # the latest row of data
    for row in odd:
        last = row - 1 if row and row - 1 not in yearless else last
        below = next((at for at in range(row + 1, row + 4) if at not in yearless), len(table))
        if last is None or below >= len(table) or not years[row]:
            continue
        said = {name: parse_heading(column[row]) for name, column in columns.items()}
        words = [it.column for it in said.values() if not is_missing(it.column)]
        if len(words) < 2 or any(map(is_number, words)):
            continue
        if all(_meaning(it) == _meaning(parse_heading(name)) for name, it in said.items()):
            continue
        # Otherwise it is a remark with commas in it.
        apart = table.lines[below] - table.lines[last] > below - last
        if said[year].role != "year" and not (apart and len(years[below]) != len(years[last])):
            continue
        rest = [at for at in range(below, len(table)) if at not in yearless]
        headers = [column[row] for column in table.cells if column[row]]
        if table.lines[rest[-1]] - table.lines[below] >= len(rest) or {
            parse_heading(name).role for name in headers
        }.intersection(SERIES):
            raise InputError(
                f"{table.where(row)}: another table begins, with the headers {quoted(headers)}. "
                "Give it the same headers, or move it to a file or sheet of its own."
            )
        pass_over(f"Passed over another table, from {table.where(row)}: {quoted(headers)}.")
        return table.select(range(last + 1))
    return table


def _meaning(heading: Heading) -> object:
    return (heading.role, heading.unit, heading.age) if heading.role else name_key(heading.column)


def _notes(
    table: TextTable, years: list[str], odd: list[int], series: list[str], unit_rows: int
) -> set[int]:
    """Of the rows with no year, those that are not data. Any other is then refused by its year."""
    columns = {name: table.text(name) for name in series}
    short, yearless = set(table.short_rows), set(odd)
    apart = len(table)  # where the last rows, if none has a year, begin below an empty row
    for row in range(len(table) - 1, 0, -1):
        if row not in yearless or re.match(r"\d{3}", years[row]):
            break
        apart = row if table.lines[row] > table.lines[row - 1] + 1 else apart
    notes = set(range(unit_rows))
    for row in odd[unit_rows:]:
        cells = [column[row] for column in table.cells]
        if row >= apart or any(map(SUMMARY.fullmatch, cells)):
            notes.add(row)
        elif not any(is_number(column[row]) for column in columns.values()):
            for name, column in columns.items():
                if parse_unit(column[row]).absolute and column[row] not in column[:unit_rows]:
                    raise InputError(
                        f"{table.where(row)}: gives {name} the unit '{column[row]}' part of the "
                        "way down. Give each stock's unit in a column such as spawner_unit."
                    )
            # A row saved with another separator has all its values in one cell.
            if not (row in short and any(map(_SEVERAL_VALUES.search, cells))):
                notes.add(row)
    return notes


def _filled_down(table: TextTable, ids: list[str], others: list[str], notes: set[int]) -> TextTable:
    """An id that is written only on its stock's first row holds for the rows below."""
    filled: dict[int, list[str]] = {}
    starts: set[int] = set()
    for name in (*ids, *filter(table.has, (*PLACES, "species", *others))):
        column = table.text(name)
        if (
            column[:1] != ["NA"]
            and "NA" in column
            and len(set(column)) - 1 == len(column) - column.count("NA")
        ):
            column = ["" if cell == "NA" else cell for cell in column]  # as R writes a blank
        if "" not in column:
            continue
        named = [row for row, cell in enumerate(column) if cell]
        if name in ids or name in PLACES:
            # If the id is ever repeated on the next row, a blank is more likely a slip.
            if any(row and row not in notes and column[row - 1] == column[row] for row in named):
                continue
            starts.update(named)
        elif not starts.issuperset(named):
            continue
        for row in range(1, len(column)):
            column[row] = column[row] or column[row - 1]
        filled[table.position(name)] = column
    cells = LazyColumns(len(table.columns), lambda at: filled.get(at) or table.cells[at])
    return replace(table, cells=cells) if filled else table
