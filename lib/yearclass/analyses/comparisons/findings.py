"""The findings, and the report's section, on differences between stocks."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import counted, of_stocks, p_value, with_figures
from yearclass.report.section import Display, Section
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

METHOD = (
    "Each stock's own estimate was regressed on one column of the stock table at a time, with one "
    "entry a population, by REML meta-regression with random effects for stocks, species and any "
    "cluster named in the config. Without one, tests of latitude or longitude took cells of 10° as "
    "clusters. F tests use Satterthwaite's degrees of freedom, and Holm's method adjusts their "
    "p-values for the number of tests."
)
CAVEAT = (
    "Columns are tested one at a time, on fitted values: a difference need not be caused by the "
    "column, and may lie in how the groups were fished or assessed."
)
OBSTACLES = {
    "too_few_clusters": "there are too few species or clusters to tell the column from them",
    "too_few_groups": "fewer than two groups have enough stocks",
    "too_few_estimates": "too few stocks have both a value and an estimate",
    "constant_moderator": "every stock has the same value",
    "constant_estimates": "every stock has the same estimate",
}


def find(results: Results) -> Iterator[Finding]:
    made = results.table("comparison_tests").dropna(subset="clustered_p")
    if made.empty:
        yield Finding("comparison", "No comparison between stocks could be made.")
    for _, test in made.sort_values("clustered_p", kind="stable").iterrows():
        supported = bool(test["clustered_p_holm"] < LEVEL)
        yield Finding(
            test["response"],
            _sentence(test, supported, len(made)),
            test["by"],
            test["k"],
            test["clustered_slope"],
            test["clustered_slope_low"],
            test["clustered_slope_high"],
            null=0.0 if test["kind"] == "slope" else float("nan"),
            p=test["clustered_p"],
            supported=supported,
        )


def _sentence(test: pd.Series, supported: bool, tests: int) -> str:
    fitted, column = f"the fitted {test['label']}", test["by"]
    evidence = p_value(test["clustered_p_holm"]) + f", adjusted for {tests} tests" * (tests > 1)
    if test["kind"] == "slope":
        slope = with_figures(*test[[f"clustered_slope{end}" for end in ("", "_low", "_high")]])
        claim = (
            f"{fitted} changes with {column}"
            if supported
            else f"{fitted} shows no clear change with {column}"
        )
        claim += f": the slope is {slope} a unit"
    else:
        claim = f"{fitted} {'differs' if supported else 'shows no clear difference'} by {column}"
    return f"Among {of_stocks(int(test['k']), int(test['species']))}, {claim} ({evidence})."


def describe(results: Results) -> Section:
    tests = results.table("comparison_tests")
    made, failed = tests.dropna(subset="clustered_p"), tests[tests["clustered_p"].isna()]
    reasons = failed["flags"].str.rpartition(";")[2] if len(failed) else failed["flags"]
    caveats = [
        f"The {', '.join(rows['label'])} could not be compared by {column}: {OBSTACLES[reason]}."
        for (column, reason), rows in failed.groupby(["by", reasons])
    ]
    if made.empty:
        return Section(METHOD, caveats)
    if few := int((made["flags"] == "few_stocks").sum()):
        caveats.append(
            f"In {counted(few, 'comparison')} stocks are so few that only a large difference "
            "would show."
        )
    columns = {
        "Column": made["by"],
        "Response": made["label"],
        "Stocks": made["k"],
        "Species": made["species"],
        "Slope": made["clustered_slope"],
        "F": made["clustered_f"],
        "df": made["df"],
        "Residual df": made["clustered_residual_df"],
        "Test": made["clustered_p"].map(p_value),
        "Adjusted": made["clustered_p_holm"].map(p_value),
    }
    display = Display("Tests of no difference.", pd.DataFrame(columns))
    return Section(METHOD, [CAVEAT, *caveats], [display])
