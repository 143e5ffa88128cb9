"""What the summary tables of TAF and SAM have in common."""

import re
from dataclasses import replace

import numpy as np

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.numbers import is_number
from yearclass.files.tabular import TableFile
from yearclass.files.text_table import TextTable
from yearclass.sources.at_age import biology_among
from yearclass.sources.draft import SERIES, UNIT_FIELDS, Draft, read_years
from yearclass.sources.headings import find_headings
from yearclass.sources.passed_over import listed, pass_over
from yearclass.sources.run_names import run_folder
from yearclass.sources.stock_rows import stock_rows
from yearclass.sources.stock_table import drafts
from yearclass.sources.table import expected_names, no_stock_table

# A year is a forecast if it comes after the last with a catch or, failing that, with an F.
_OBSERVED = (
    re.compile(r"(total[ _]?)?(catch|catches|landings|removals|yield)\b", re.I),
    re.compile(r"fbar|mean ?f", re.I),
)


def read_summary(file: SourceFile, stock: str, settings: SourceSettings) -> Draft:
    opened = TableFile(file.path, settings, expected_names(settings))
    table = opened.table(opened.only_name(), unit_row=True)
    if not table.columns[0] and not table.has("year"):  # R leaves its row names without a header
        table = replace(table, columns=["Year", *table.columns[1:]])
    headings = find_headings(table, settings.named_columns)
    headings.pop("stock", None)
    if "year" not in headings or headings.keys().isdisjoint(SERIES):
        raise no_stock_table(table.origin, table.columns, set(headings))
    rows = stock_rows(table, headings, settings.rows)
    draft, *others = drafts(rows, headings, stock, file.origin)
    if others:
        raise InputError(f"{table.origin}: holds several stocks. Read it with `format: table`.")
    draft.fields.setdefault("recruit_year", "at_age")
    draft.fields.setdefault("recruit_basis", "model")
    for name in UNIT_FIELDS.values():
        if name in draft.fields:  # the tons of ICES are metric
            draft.fields[name] = re.sub(r"(?i)\btons?\b", "tonnes", str(draft.fields[name]))
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=_last_observed_year(rows.table, headings["year"][0].column))
    return draft


def add_biology(draft: Draft, run: list[SourceFile]) -> None:
    """The at-age tables among a run's files. Copies under output/ and report/ are passed over."""
    try:
        draft.biology = biology_among(
            file.path for file in run if file.path.parent.name not in ("output", "report")
        )
    except InputError as error:
        draft.note("unreadable_biology", f"It has no SPR from its tables at age. {error}")


def report_unread(files: list[SourceFile], used: list[SourceFile], marker: str) -> None:
    """Say which folders hold at-age tables, named as `marker` matches, but no series."""
    read = set(map(run_folder, used))
    folders = {run_folder(file) for file in files if re.match(marker, file.name)} - read
    if folders:
        pass_over(
            f"No summary table, and so no stock, in: {listed(sorted(it.name for it in folders))}. "
            "Their at-age tables can give another source's stock its SPR, under `spr`."
        )


def _last_observed_year(table: TextTable, year_column: str) -> float:
    years = read_years(table, year_column)
    for pattern in _OBSERVED:
        observed = np.zeros(len(table), dtype=bool)
        for at, column in enumerate(table.columns):
            if pattern.match(column):  # a mark such as 1234* does not matter here
                observed |= np.array([is_number(it.rstrip("*")) for it in table.cells[at]], bool)
        if observed.any():
            return float(years[observed].max())
    return np.inf
