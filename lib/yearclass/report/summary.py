"""The run's closing summary: what was read, what could not be used, and what was found."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import fill

from yearclass.phrases import counted
from yearclass.tables.results import Results
from yearclass.tables.schema import Schema

WIDTH = 100


def summarise(
    results: Results, analyses: Mapping[str, Sequence[Schema]], folder: Path, simulated: bool
) -> str:
    lines = ["These results come from simulated data."] if simulated else []
    if results.has("stocks"):
        stocks = results.table("stocks")
        flagged = (stocks["flags"].fillna("") != "").sum()
        lines.append(f"{counted(len(stocks), 'stock')}, {flagged:,} with flags.")
    exclusions = results.table("exclusions")
    for name in dict.fromkeys([*sorted(set(exclusions["analysis"]) - set(analyses)), *analyses]):
        lines.append(f"{name}: {account(results, name, analyses.get(name, ()))}")
    lines.append(f"Reasons are in {folder / 'tables/exclusions.csv'}.")
    findings = results.table("findings")
    if len(findings):
        lines += ["", "Findings", *map(_item, findings["sentence"]), ""]
    lines.append(f"Report: {folder / 'report.html'}")
    return "\n".join(lines) + "\n"


def _item(sentence: str) -> str:
    return fill(sentence, WIDTH, initial_indent="- ", subsequent_indent="  ")


def account(results: Results, analysis: str, schemas: Sequence[Schema]) -> str:
    """One line on an analysis's exclusions by reason, and its failed fits."""
    exclusions = results.table("exclusions")
    own = exclusions[exclusions["analysis"] == analysis]
    reasons = ", ".join(f"{count:,} {name}" for name, count in own["reason"].value_counts().items())
    line = counted(len(own), "exclusion") + (f" ({reasons})" if reasons else "")
    if not schemas:
        return f"{line}."
    with_status = [
        schema.name
        for schema in schemas
        if any(column.name == "status" for column in schema.columns)
    ]
    failed = sum(
        (results.table(name, columns=["status"])["status"] == "failed").sum()
        for name in with_status
    )
    return f"{line}; {counted(int(failed), 'failed fit')}."
