"""The run's closing summary: what was read, and what each analysis could not use."""

from pathlib import Path

from yearclass.phrases import counted
from yearclass.tables.catalog import schemas_of
from yearclass.tables.results import Results


def summarise(results: Results, analyses: list[str], folder: Path, simulated: bool) -> str:
    lines = ["These results come from simulated data."] if simulated else []
    if results.has("stocks"):
        stocks = results.table("stocks")
        flagged = (stocks["flags"].fillna("") != "").sum()
        lines.append(f"{counted(len(stocks), 'stock')}, {flagged:,} with flags.")
    exclusions = results.table("exclusions")
    for name in dict.fromkeys([*sorted(set(exclusions["analysis"]) - set(analyses)), *analyses]):
        lines.append(f"{name}: {account(results, name, name in analyses)}")
    lines.append(f"Reasons are in {folder / 'tables/exclusions.csv'}.")
    lines.append(f"Report: {folder / 'report.html'}")
    return "\n".join(lines) + "\n"


def account(results: Results, analysis: str, has_fits: bool = True) -> str:
    """One line on an analysis's exclusions by reason, and its failed fits."""
    exclusions = results.table("exclusions")
    own = exclusions[exclusions["analysis"] == analysis]
    reasons = ", ".join(f"{count:,} {name}" for name, count in own["reason"].value_counts().items())
    line = counted(len(own), "exclusion") + (f" ({reasons})" if reasons else "")
    if not has_fits:
        return f"{line}."
    with_status = [
        schema.name
        for schema in schemas_of(analysis)
        if any(column.name == "status" for column in schema.columns)
    ]
    failed = sum(
        (results.table(name, columns=["status"])["status"] == "failed").sum()
        for name in with_status
    )
    return f"{line}; {counted(int(failed), 'failed fit')}."
