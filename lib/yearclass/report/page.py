"""The report: one HTML page that needs no network and no other file."""

import base64
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml

from yearclass.home import resource
from yearclass.report import data, sensitivity
from yearclass.report.section import Display, Section
from yearclass.report.stock_browser import browser_data
from yearclass.report.summary import account
from yearclass.tables.results import Results
from yearclass.tables.schema import Response, Schema

MOST_ROWS = 120  # longer tables are for the tables folder


@dataclass(frozen=True)
class Chapter:
    """One analysis of the run."""

    name: str
    title: str
    section: Section
    tables: tuple[Schema, ...]


def render_page(
    results: Results,
    chapters: list[Chapter],
    responses: list[Response],
    folder: Path,
    provenance: dict[str, Any],
) -> str:
    sections = [_chapter(it, results, folder) for it in chapters]
    if results.has("stocks"):
        described = data.describe(results)
        opening = [{"sentence": it, "movement": ""} for it in described.details]
        sections.insert(0, _section("data", "Data", described) | {"findings": opening})
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html").render(
        sections=sections,
        stocks=browser_data(results, responses) if results.has("stocks") else None,
        exclusions=[_table(display) for display in _exclusions(results.table("exclusions"))],
        provenance=provenance,
        config=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
    )


def _chapter(chapter: Chapter, results: Results, folder: Path) -> dict[str, Any]:
    findings, varied = results.table("findings"), results.table("sensitivity")
    findings = findings[findings["analysis"] == chapter.name]
    displays = [*sensitivity.displays(findings, varied), *chapter.section.displays]
    return _section(chapter.name, chapter.title, replace(chapter.section, displays=displays)) | {
        "findings": [
            {"sentence": it["sentence"], "movement": sensitivity.movement(it, varied)}
            for _, it in findings.iterrows()
        ],
        "details": chapter.section.details,
        "figures": _figures(folder / "figures" / chapter.name),
        "account": account(results, chapter.name, chapter.tables),
    }


def _section(name: str, title: str, section: Section) -> dict[str, Any]:
    tables = [_table(display) for display in section.displays if len(display.frame)]
    shown = {"id": name, "title": title, "text": section, "tables": tables}
    return shown | {"details": [], "figures": [], "account": ""}


def _figures(folder: Path) -> list[dict[str, str]]:
    captions = json.loads((folder / "captions.json").read_text())
    return [
        {"png": base64.b64encode((folder / f"{stem}.png").read_bytes()).decode(), "caption": text}
        for stem, text in captions.items()
    ]


def _exclusions(rows: pd.DataFrame) -> list[Display]:
    rows = rows.fillna({"study": "", "detail": ""})
    of_stocks = rows["stock"].notna()
    counts = rows[of_stocks].groupby(["analysis", "reason"])["stock"].nunique()
    displays = [
        Display("Stocks left out, by analysis and reason.", counts.reset_index(name="stocks")),
        Display(
            "Studies, and parts of analyses, that were declined.",
            rows.loc[~of_stocks, ["analysis", "study", "reason", "detail"]],
        ),
    ]
    return [display for display in displays if len(display.frame)]


def _table(display: Display) -> dict[str, Any]:
    frame = display.frame
    return {
        "caption": display.caption,
        "columns": [str(name) for name in frame.columns],
        "numeric": [kind.kind in "iuf" for kind in frame.dtypes],
        "rows": [[_cell(value) for value in row] for row in frame[:MOST_ROWS].to_numpy(object)],
        "more": max(len(frame) - MOST_ROWS, 0),
    }


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float | np.floating):
        return str(value)
    value = float(value)
    if value.is_integer() and abs(value) < 1e9:
        return f"{value:.0f}"
    # Likelihoods and AICs are read by their differences, so large values keep a decimal.
    return f"{value:.1f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
