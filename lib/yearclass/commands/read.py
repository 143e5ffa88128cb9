"""`yearclass read`: one source as CSV, as it was understood."""

import sys
from io import BytesIO
from pathlib import Path
from typing import get_args

import pandas as pd

from yearclass.config.database import DatabaseSettings
from yearclass.config.sources import Format, SourceSettings
from yearclass.errors import InputError
from yearclass.sources.passed_over import collected
from yearclass.sources.reading import read_source
from yearclass.standardize.assemble import series_table, stock_table
from yearclass.standardize.catalogue import make_catalogue
from yearclass.standardize.entry import UNIT_COLUMNS
from yearclass.standardize.spr.choice import attach_spr
from yearclass.tables.core import SERIES, STOCKS
from yearclass.tables.schema import Schema
from yearclass.tables.storage import conform, write_csv

COLUMNS = (
    "stock",
    "year",
    *UNIT_COLUMNS,
    *UNIT_COLUMNS.values(),
    "recruit_year",
    "recruit_age",
    "lag",
    "spr_f0",
    "species",
    "name",
    "dropped",
    "flags",
    "set_aside",
)


def read(path: Path, format: str | None) -> str:
    """A row per stock and year, in base units.

    Recruits are under their year class, except in a stock flagged `unknown_lag`, whose recruits
    stay where the file has them. What was passed over, and what a flag found, go to stderr.
    """
    if format is not None and format not in get_args(Format):
        raise InputError(
            f"there is no format '{format}'. Use one of: {', '.join(get_args(Format))}."
        )
    with collected() as passed_over:
        stocks = read_source(SourceSettings.model_validate({"path": path, "format": format}))
    remarks = [detail for _, detail in passed_over]
    remarks += [
        f"{stock.id}: {flag}: {note}" for stock in stocks for flag, note in stock.notes.items()
    ]
    for remark in remarks:
        print(remark, file=sys.stderr)
    settings = DatabaseSettings.model_validate({})
    entries = list(make_catalogue({str(path): stocks}, settings, {}).entries.values())
    for entry in entries:
        attach_spr(entry, None)
    about = stock_table(entries).filter(COLUMNS)
    rows = pd.merge(about, series_table(entries), how="left", on="stock")
    declared = {column.name: column for column in (*STOCKS.columns, *SERIES.columns)}
    schema = Schema("read", "", tuple(declared[name] for name in COLUMNS), key=())
    write_csv(conform(rows[list(COLUMNS)], schema), printed := BytesIO())
    return printed.getvalue().decode()
