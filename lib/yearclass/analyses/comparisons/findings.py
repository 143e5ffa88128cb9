"""The findings, and the report's section, on differences between stocks."""

from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.comparisons.tables import RESPONSE_NAMES
from yearclass.phrases import counted, p_value
from yearclass.report.section import Display, Section
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

METHOD = (
    "Each stock's own estimate was regressed on one column of the stock table at a time, by "
    "random-effects meta-regression (REML, with the Knapp-Hartung test). Holm's method adjusts "
    "the p-values for the number of tests."
)
CAVEAT = (
    "Comparisons treat stocks as independent, so p-values are too small where stocks of one "
    "species or region resemble each other. A difference need not be caused by the column tested."
)


def find(results: Results) -> Iterator[Finding]:
    made = results.table("comparison_tests").query("status == 'ok'")
    if made.empty:
        yield Finding("comparison", "No comparison between stocks could be made.")
    for _, test in made.sort_values("p", kind="stable").iterrows():
        supported = bool(test["p_holm"] < LEVEL)
        unclear = f"No difference in the {RESPONSE_NAMES[test['response']]} by {test['by']} shows."
        slope = test["slope"], test["slope_low"], test["slope_high"]
        sentence = _finding(test) if supported else unclear
        yield Finding(
            test["response"],
            sentence,
            test["by"],
            test["k"],
            *slope,
            p=test["p"],
            supported=supported,
        )


def describe(results: Results) -> Section:
    tests = results.table("comparison_tests")
    made, failed = tests[tests["status"] == "ok"], tests[tests["status"] != "ok"]
    caveats = [
        f"No comparison by {column} could be made for {' or '.join(rows['response'])} "
        f"({', '.join(rows['flags'].unique())})."
        for column, rows in failed.groupby("by")
    ]
    if made.empty:
        return Section(METHOD, caveats)
    few = int((made["flags"] == "few_stocks").sum())
    if few:
        caveats.append(f"In {counted(few, 'comparison')} stocks are so few that p runs too small.")
    columns = {
        "Column": made["by"],
        "Response": made["response"].map(RESPONSE_NAMES),
        "Stocks": made["k"],
        "Slope": made["slope"],
        "F": made["f"],
        "Test": made["p"].map(p_value),
        "Adjusted": made["p_holm"].map(p_value),
        "Explained, %": made["r2"],
    }
    display = Display("Tests of no difference.", pd.DataFrame(columns))
    return Section(METHOD, [CAVEAT, *caveats], [display])


def _finding(test: pd.Series) -> str:
    response, p = RESPONSE_NAMES[test["response"]], f"adjusted {p_value(test['p_holm'])}"
    if test["kind"] == "slope":
        return (
            f"The {response} changes by {test['slope']:.2g} (95% interval {test['slope_low']:.2g} "
            f"to {test['slope_high']:.2g}) per unit of {test['by']} ({p})."
        )
    share = f", which explains {test['r2']:.0f}% of its variance between stocks"
    return f"The {response} differs by {test['by']} ({p}){share if test['r2'] else ''}."
