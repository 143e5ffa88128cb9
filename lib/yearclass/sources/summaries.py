"""What the summary tables of TAF and SAM have in common."""

import logging
import re
from dataclasses import replace

import numpy as np

from yearclass.config.sources import SourceSettings
from yearclass.files.archives import SourceFile
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable
from yearclass.sources.at_age import biology_among
from yearclass.sources.biology import Biology
from yearclass.sources.draft import UNIT_FIELDS, Draft, read_years
from yearclass.sources.headings import EXPECTED, find_headings
from yearclass.sources.run_names import run_folder
from yearclass.sources.table import drafts

# A year is a forecast if it comes after the last with a catch or, failing that, with an F.
_OBSERVED = (
    re.compile(r"(total[ _]?)?(catch|catches|landings|removals|yield)\b", re.I),
    re.compile(r"fbar|mean ?f", re.I),
)


def read_summary(file: SourceFile, stock: str, settings: SourceSettings) -> Draft:
    table = read_table(file.path, settings, (*EXPECTED, *settings.columns.values()))
    if not table.columns[0] and not table.has("year"):  # R leaves its row names without a header
        table = replace(table, columns=["Year", *table.columns[1:]])
    headings = find_headings(table, settings.columns)
    headings.pop("stock", None)
    (draft,) = drafts(table, headings, replace(file, stem=stock))
    draft.fields.setdefault("recruit_year", "at_age")
    draft.fields.setdefault("recruit_basis", "model")
    for name in UNIT_FIELDS.values():
        if name in draft.fields:  # the tons of ICES are metric
            draft.fields[name] = re.sub(r"(?i)\btons?\b", "tonnes", str(draft.fields[name]))
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=_last_observed_year(table, headings["year"].column))
    return draft


def biology_of(run: list[SourceFile]) -> Biology | None:
    """The at-age tables among a run's files. Copies under output/ and report/ are passed over."""
    return biology_among(
        file.path for file in run if file.path.parent.name not in ("output", "report")
    )


def report_unread(files: list[SourceFile], used: list[SourceFile], marker: str) -> None:
    """Say which folders hold at-age tables, named as `marker` matches, but no series."""
    read = set(map(run_folder, used))
    folders = {run_folder(file) for file in files if re.match(marker, file.name)} - read
    if folders:
        logging.getLogger(__name__).warning(
            "No summary table, and so no stock, in: %s. Their at-age tables can give another "
            "source's stock its SPR, under `spr`.",
            ", ".join(sorted(folder.name for folder in folders)),
        )


def _last_observed_year(table: TextTable, year_column: str) -> float:
    years = read_years(table, year_column)
    for pattern in _OBSERVED:
        observed = np.zeros(len(table), dtype=bool)
        for column in filter(pattern.match, table.columns):
            observed |= np.isfinite(table.numbers(column))
        if observed.any():
            return float(years[observed].max())
    return np.inf
