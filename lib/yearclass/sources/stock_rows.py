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
from yearclass.files.text_table import LazyColumns, TextTable
from yearclass.sources.draft import SERIES
from yearclass.sources.headings import Headings, age_columns, split_age
from yearclass.sources.passed_over import quoted
from yearclass.sources.units import parse_unit

# Where a stock's years repeat, one of these may be the rest of its id.
PLACES = ("cu name", "cu", "conservation unit", "river", "stream", "system")
_MULTIPLE = re.compile(r"1?(,?000)+|1e\+?\d+", re.I)
_SEVERAL_VALUES = re.compile(r"\d\s*[;,|\t ]\s*\d+\s*[;,|\t ]\s*\d|^\d{4}\W")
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
    if odd:
        series = [it.column for role in SERIES for it in headings.get(role, ())]
        above = 0  # the rows that go on with the header
        while (
            above < min(len(odd), 3) and odd[above] == above and not re.search(r"\d", years[above])
        ):
            above += 1
        if above:
            table, units = _further_header(table, series, above)
        series += [name for names in age_columns(table.columns).values() for name in names]
        dropped = _notes(table, years, odd, series, above if units else 0)
    ids = [it.column for it in headings.get("stock", ())]
    if ids or table.first_of(*PLACES):
        table = _filled_down(table, ids, list(wanted), dropped)
    if dropped:
        table = table.select([row for row in range(len(table)) if row not in dropped])
    notes = table.skipped_rows + len(dropped) - bool(units)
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


def _further_header(
    table: TextTable, series: list[str], rows: int
) -> tuple[TextTable, dict[str, tuple[str, float | None]]]:
    """The first rows may give units, or the ages that a header such as "Returns" spans."""
    first = [column[0] for column in table.cells]
    ages = max(age_columns(first).values(), key=len, default=[])
    if len(ages) > 1 and sum(not name for name in table.columns) >= len(ages) - 1:
        names = [
            cell if cell in ages else name for name, cell in zip(table.columns, first, strict=True)
        ]
        cells = [("", *column[1:]) if column[0] in ages else column for column in table.cells]
        table = replace(table, columns=names, cells=cells)
        series[:] = filter(table.has, series)
    labels = {name: [it for it in table.text(name)[:rows] if not is_missing(it)] for name in series}
    if any(is_number(it) and not _MULTIPLE.fullmatch(it) for it in chain(*labels.values())):
        return table, {}
    return table, {name: split_age(" ".join(own)) for name, own in labels.items() if own}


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
