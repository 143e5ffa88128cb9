"""The report: one HTML page that needs no network and no other file."""

import base64
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml

from yearclass.home import resource
from yearclass.report import coastline, data, flow, methods
from yearclass.report.chapter import Chapter
from yearclass.report.displays import shown_table
from yearclass.report.glance import glances
from yearclass.report.section import Display, Section
from yearclass.report.stock_plots import plot_data
from yearclass.report.stock_table import stock_notes, table_columns
from yearclass.report.words import Words, capital
from yearclass.tables.results import Results

STEPS = {"ingest": "Reading", "standardize": "Standardizing"}  # in `exclusions`, as `analysis`


def render_page(
    results: Results, chapters: list[Chapter], folder: Path, provenance: dict[str, Any]
) -> str:
    sections = [
        _section(it.name, it.title, it.section, it.words)
        | {"findings": list(glances(it)), "figures": _figures(folder, it)}
        for it in chapters
    ]
    has_stocks = results.has("stocks")
    paragraphs = methods.paragraphs(results, chapters, provenance)
    return _template().render(
        sections=sections,
        data=_section("data", "Data", data.describe(results), Words()) if has_stocks else None,
        stocks=_stocks(results, chapters, provenance["simulated"]) if has_stocks else None,
        exclusions=[shown_table(it, Words()) for it in _exclusions(results, chapters)],
        methods=paragraphs,
        references=methods.references([text for _, text in paragraphs], chapters),
        provenance=provenance,
        config=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
    )


def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {"thousands": "{:,}".format, "capital": capital}
    return templates.get_template("page.html")


def _section(name: str, title: str, section: Section, words: Words) -> dict[str, Any]:
    return {
        "id": name,
        "title": title,
        "details": [words.in_text(it) for it in section.details],
        "caveats": [words.in_text(it) for it in section.caveats],
        "tables": [shown_table(it, words) for it in section.displays if len(it.frame)],
    }


def _figures(folder: Path, chapter: Chapter) -> list[dict[str, Any]]:
    own, figures = folder / "figures" / chapter.name, []
    for stem, caption in json.loads((own / "captions.json").read_text()).items():
        png = (own / f"{stem}.png").read_bytes()
        figures.append(
            {
                "png": base64.b64encode(png).decode(),
                "size": struct.unpack(">II", png[16:24]),  # so that the page does not shift
                "caption": chapter.words.in_text(caption),
            }
        )
    return figures


def _stocks(results: Results, chapters: list[Chapter], simulated: bool) -> dict[str, Any]:
    stocks = results.table("stocks")
    placed = stocks[["latitude", "longitude"]].notna().all(axis=1).any()
    return {
        "read": len(stocks),
        "usable": flow.usable_stage(stocks),
        "branches": [it for chapter in chapters for it in flow.branches(stocks, chapter)],
        "land": {"path": coastline.land_path(), "steps": coastline.STEPS} if placed else None,
        "credit": coastline.CREDIT,
        "table": {"columns": table_columns(results, chapters), "simulated": simulated},
        "pages": plot_data(results, chapters) | {"notes": stock_notes(results, chapters)},
    }


def _exclusions(results: Results, chapters: list[Chapter]) -> Iterator[Display]:
    titles = STEPS | {it.name: it.title for it in chapters}
    words = {it.name: it.words for it in chapters}
    rows = results.table("exclusions").fillna({"study": "", "detail": ""})
    if results.has("stocks"):
        # An analysis repeats why the database could not use a stock.
        unusable = flow.why_unusable(results.table("stocks")).index
        rows = rows[~(rows["analysis"].isin(words) & rows["stock"].isin(unusable))]
    of_stocks = rows["stock"].notna()
    counts = rows[of_stocks].groupby(["analysis", "study", "reason"])["stock"].nunique()
    for caption, last, found in (
        (
            "Stocks that a step left out, or could serve only in part. One stock may have "
            "several reasons.",
            "Stocks",
            counts.reset_index(),
        ),
        (
            "Files, studies and parts of analyses that were declined.",
            "Particulars",
            rows.loc[~of_stocks, ["analysis", "study", "reason", "detail"]],
        ),
    ):
        table = []
        for step, study, reason, more in found.to_numpy(object):
            own = words.get(step) or Words()
            more = own.in_text(more) if isinstance(more, str) else more
            table.append((titles.get(step, step), study or None, capital(own.of(reason)), more))
        if table:
            frame = pd.DataFrame(table, columns=["Step", "Study", "Reason", last])
            yield Display(caption, frame.dropna(axis=1, how="all"))
