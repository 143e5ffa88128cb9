"""Writing the report of a results folder."""

import json
from pathlib import Path
from typing import Any

from yearclass.analyses.catalog import declared, part, part_name
from yearclass.atomic import write_text
from yearclass.report.chapter import Chapter
from yearclass.report.page import render_page
from yearclass.report.presentation import Presentation
from yearclass.tables import core
from yearclass.tables.findings import FINDINGS, SENSITIVITY
from yearclass.tables.results import Results


def write_report(folder: Path) -> None:
    """Write `report.html`, from `provenance.json` and the tables and figures of that run."""
    provenance = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
    config = provenance["config"]
    listed = {
        name: settings
        for name, settings in config["analyses"].items()
        if settings or not declared(name).has_studies
    }
    schemas = [core.EXCLUSIONS, FINDINGS, SENSITIVITY, *(core.TABLES if config["sources"] else ())]
    schemas += [schema for name in listed for schema in declared(name).tables]
    results = Results(folder, [schema.name for schema in schemas])
    chapters = [chapter(name, results, settings) for name, settings in listed.items()]
    write_text(folder / "report.html", render_page(results, chapters, folder, provenance))


def chapter(name: str, results: Results, settings: dict[str, Any]) -> Chapter:
    analysis = declared(name)
    shown = presentation_of(name)(results, settings, analysis.tables, analysis.responses)
    return Chapter(name, analysis.title, part(name, "findings").describe(results), shown)


def presentation_of(name: str) -> type[Presentation]:
    try:
        return part(name, "presentation").Shown
    except ModuleNotFoundError as error:
        if error.name != part_name(name, "presentation"):
            raise
        return Presentation
