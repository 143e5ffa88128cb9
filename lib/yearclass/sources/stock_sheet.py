"""The stock sheet: one row per stock, saying what the series alone do not."""

import math
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from yearclass.config.base import TableOptions
from yearclass.config.sheet import FIELDS, LIFE_HISTORY, NUMBER_FIELDS, checked_field
from yearclass.errors import InputError
from yearclass.files.numbers import MISSING, Stored, is_missing, is_number
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable, name_key
from yearclass.names import column_name

ID_NAMES = ("stock", "stock id", "stock code", "fish stock", "id")
_KNOWN = {name_key(name): name for name in FIELDS} | {
    "spawnerunits": "spawner_unit",
    "spawnersunit": "spawner_unit",
    "recruitunits": "recruit_unit",
    "recruitsunit": "recruit_unit",
    "recruitmentunit": "recruit_unit",
    "biomassunits": "biomass_unit",
    "recruitmentage": "recruit_age",
    "area(km2)": "area_km2",
    "area(km²)": "area_km2",
    "lat": "latitude",
    "lon": "longitude",
}
# 007, the ICES rectangle 37E5 and a long serial number would not survive being read as numbers.
_CODE = re.compile(r"0\d+|\d+[eE]\d+|\d{16,}")

Cells = Sequence[str | float | None]


def read_stock_sheet(
    path: str | Path, options: TableOptions | None = None
) -> dict[str, dict[str, str | float]]:
    """Each stock's cells by column, without the blank ones."""
    table = read_table(path, options, expect=(*ID_NAMES, *FIELDS))
    id_column = table.first_of(*ID_NAMES) or "stock"
    ids = read_ids(table, id_column)
    columns = known_columns(table)
    known = set(columns)
    used = {table.columns[table.position(id_column)], ""}
    for name in table.columns:
        if name not in used and _KNOWN.get(name_key(name)) not in known:
            columns[column_name(name)] = _carried_column(table, name, set(ids))
    sheet: dict[str, dict[str, str | float]] = {}
    for row, stock in enumerate(ids):
        fields = {name: cell for name, cells in columns.items() if (cell := cells[row]) is not None}
        if sheet.setdefault(stock, fields) != fields:
            raise InputError(
                f"{table.where(row)}: stock '{stock}' is also on row "
                f"{table.lines[ids.index(stock)]}, with other values. Keep one row."
            )
    return sheet


def read_ids(table: TextTable, column: str) -> list[str]:
    # Our own CSV files put an apostrophe before what a spreadsheet would run as a formula.
    ids = [re.sub(r"^'(?=[=+\-@])", "", " ".join(cell.split())) for cell in table.text(column)]
    if "" in ids:
        raise InputError(
            f"{table.where(ids.index(''))}: {column} is empty. Give the stock's id on every row."
        )
    return ids


def known_columns(table: TextTable) -> dict[str, Cells]:
    """The checked cells of each stock-sheet column that the table has, with None where blank."""
    columns: dict[str, Cells] = {}
    names = [_KNOWN.get(name_key(header)) for header in table.columns]
    # Without weights no SPR is meant, and a column such as spawning_time is the user's own trait.
    traits = () if "lw_a" in names else LIFE_HISTORY
    for header, name in zip(table.columns, names, strict=True):
        if not name or name in traits:
            continue
        if name in columns:
            raise InputError(f"{table.origin}: two columns give {name}. Rename or delete one.")
        cells = _numbers(table, header) if name in NUMBER_FIELDS else _texts(table, header)
        checked: dict[str | float | None, str | float | None] = {None: None}
        for row, cell in enumerate(cells):
            if cell is not None and cell not in checked:
                try:
                    checked[cell] = checked_field(name, cell)
                except ValueError as error:
                    raise InputError(
                        f"{table.where(row)}: {error}. Correct it, or leave the cell empty."
                    ) from None
        columns[name] = [checked[cell] for cell in cells]
    return columns


def _carried_column(table: TextTable, name: str, ids: Collection[str]) -> Cells:
    filled = [cell for cell in table.text(name) if not is_missing(cell)]
    numeric = all(
        isinstance(cell, Stored) or (is_number(cell) and not _CODE.fullmatch(cell))
        for cell in filled
    )
    names_stocks = all(cell in ids for cell in filled)
    return _numbers(table, name) if numeric and not names_stocks else _texts(table, name, ids)


def _numbers(table: TextTable, name: str) -> Cells:
    return [None if math.isnan(value) else value for value in table.numbers(name).tolist()]


def _texts(table: TextTable, name: str, ids: Collection[str] = ()) -> Cells:
    return [
        " ".join(cell.split()) if cell in ids or cell.casefold() not in MISSING else None
        for cell in table.text(name)
    ]
