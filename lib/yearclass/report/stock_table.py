"""The columns of the stock table and the map, and the notes on each stock's page."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.report.chapter import Chapter
from yearclass.report.flow import why_unusable
from yearclass.report.presentation import StockColumn
from yearclass.report.words import Words, capital
from yearclass.tables.core import STOCKS
from yearclass.tables.results import Results

FIGURES = 5  # significant; the tables folder has every digit
STOCK, NOTES = "Stock", "Notes"  # the groups of the columns that no analysis makes
FACTS = {
    "stock": "Stock",
    "name": "Name",
    "species": "Species",
    "family": "Family",
    "source": "Source",
    "pairs_used": "Year classes",
    "recruit_age": "Age at recruitment",
    "spr_f0": "SPR",
    "area_km2": "Area, km²",
    "latitude": "Latitude",
    "longitude": "Longitude",
}
AT_FIRST = ("stock", "name", "species", "source", "pairs_used")


def table_columns(results: Results, chapters: list[Chapter]) -> list[dict[str, Any]]:
    stocks = results.table("stocks")
    ids = pd.Index(stocks["stock"])
    groups = [
        (STOCK, _facts(stocks)),
        *((it.title, it.shown.columns()) for it in chapters),
        (NOTES, _remarks(stocks)),
    ]
    return [
        {"group": group, "result": group not in (STOCK, NOTES)} | packed
        for group, columns in groups
        for column in columns
        if (packed := _packed(column, ids))
    ]


def _facts(stocks: pd.DataFrame) -> Iterator[StockColumn]:
    stocks = stocks.set_index("stock", drop=False)
    meanings = {it.name: it.description for it in STOCKS.columns}
    meanings["pairs_used"] = "Those with both spawners and recruits that are not set aside."
    for name, title in FACTS.items():
        yield StockColumn(title, stocks[name], meanings[name], key=name in AT_FIRST)
    for name in stocks.columns.difference([*meanings, "simulated"], sort=False):
        yield StockColumn(capital(name.replace("_", " ")), stocks[name], key=False)


def _remarks(stocks: pd.DataFrame) -> Iterator[StockColumn]:
    words, flags = Words(), stocks.set_index("stock")["flags"].fillna("")
    yield StockColumn("Not used", why_unusable(stocks).map(capital), "Why no analysis uses it.")
    yield StockColumn(
        "Flags",
        flags.map(lambda cell: capital("; ".join(words.of_flags(cell)))),
        "What the readers and the data checks noticed.",
    )


def _packed(column: StockColumn, ids: pd.Index) -> dict[str, Any] | None:
    values = column.values.reindex(ids)
    numeric = values.dtype.kind in "iuf"
    cells: list[Any]
    if numeric:
        cells = [_rounded(it) for it in values.to_numpy(float, na_value=np.nan).tolist()]
    else:
        cells = [str(it) or None for it in values.astype(object).where(values.notna(), "")]
    if all(cell is None for cell in cells):
        return None
    keys = {name: getattr(column, name) for name in ("title", "meaning", "key", "centre", "log")}
    return keys | {"numeric": numeric, "values": cells}


def _rounded(value: float) -> float | None:
    if not np.isfinite(value):
        return None
    # Whole digits stay, since they may be a year or an area's code.
    rounded = round(value) if 1e4 <= abs(value) < 1e15 else float(f"{value:.{FIGURES}g}")
    return int(rounded) if abs(rounded) < 1e15 and rounded == int(rounded) else rounded


def stock_notes(results: Results, chapters: list[Chapter]) -> dict[str, Any]:
    """For each stock, the numbers of its notes. A note is a heading and a sentence."""
    stocks = results.table("stocks")
    unusable = set(why_unusable(stocks).index)
    numbers: dict[tuple[str, str], int] = {}
    own: dict[str, dict[int, None]] = defaultdict(dict)
    for stock, heading, text in _data_notes(results, {it.name for it in chapters}):
        own[stock][numbers.setdefault((heading, text), len(numbers))] = None
    for chapter in chapters:
        for stock, heading, text in _analysis_notes(chapter):
            if stock not in unusable:
                own[stock][numbers.setdefault((heading, text), len(numbers))] = None
    return {"texts": list(numbers), "of": [list(own.get(it, ())) for it in stocks["stock"]]}


def _data_notes(results: Results, analyses: set[str]) -> Iterator[tuple[str, str, str]]:
    words, exclusions = Words(), results.table("exclusions")
    problems = exclusions[~exclusions["analysis"].isin(analyses)].dropna(subset="stock")
    checks = results.table("checks").rename(columns={"check": "reason"})
    rows = pd.concat([checks, problems])[["stock", "reason", "other", "detail"]].fillna("")
    for stock, reason, other, detail in rows.to_numpy(object):
        beside = f" (see {other})" if other and other not in detail else ""
        yield stock, "Data", f"{capital(words.of(reason))}{beside}. {detail}".strip()


def _analysis_notes(chapter: Chapter) -> Iterator[tuple[str, str, str]]:
    def heading(study: str) -> str:
        return f"{chapter.title}: {study}" if study else chapter.title

    words = chapter.words
    rows = chapter.rows_of("exclusions").dropna(subset="stock").fillna({"study": "", "detail": ""})
    for stock, study, reason, detail in rows[["stock", "study", "reason", "detail"]].to_numpy():
        particulars = f" ({words.in_text(detail)})" if detail else ""
        yield stock, heading(study), f"Left out: {words.of(reason)}{particulars}."
    if chapter.fitted is not None:
        fits = chapter.fitted.reindex(columns=["stock", "study", "flags"]).astype(object).fillna("")
        for stock, study, flags in fits[fits["flags"] != ""].to_numpy():
            yield stock, heading(study), capital("; ".join(words.of_flags(flags))) + "."
