"""The report's section on stock-recruit curves."""

from yearclass.report.section import Section, counted
from yearclass.tables.results import Results


def describe(results: Results) -> Section:
    fitted = results.table("curves")["stock"].nunique()
    return Section(
        title="Stock-recruit curves",
        findings=[f"Curves were fitted to {counted(fitted, 'stock')}."],
        caveats=[],
        method="Ricker curves by least squares on ln(R/S).",
    )
