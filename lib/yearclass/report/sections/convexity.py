"""The report's section on the convexity test."""

import pandas as pd

from yearclass.numerics.intervals import critical_value
from yearclass.phrases import counted, p_value, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.results import Results

WARNINGS = {
    "non_integer_counts": "the abundances are not whole numbers, so the negative binomial fit "
    "depends on their unit. Use `family: quasipoisson` or `gamma` for an index",
    "repeated_years": "years repeat. If the table holds several series, name their column in "
    "`series`",
    "variance_mismatch": "the residuals' spread changes with the mean, so the p-values are "
    "unreliable. Try another `family`",
    "serial_correlation": "residuals are correlated between years, which neither test allows for",
    "mean_at_zero": "the curve touches zero at a cohort without survivors, so trust the bootstrap "
    "over the F test and the band",
    "bootstrap_failures": "more than 5% of the bootstrap series could not be fitted",
}

METHOD = (
    "Survivors were regressed on the cohort's earlier abundance with a B-spline, an intercept and "
    "the identity link, and the spline was tested against a line by analysis of deviance "
    "(Bjornstad et al. 1999, Ecology). The log-log test compares a free slope on ln(abundance) "
    "with a slope of 1. One-sided p-values are for compensation. Bootstrap p-values come from "
    "series simulated without density dependence, and series are combined by Stouffer's method."
)


def describe(results: Results) -> Section:
    tests, pooled = results.table("convexity_tests"), results.table("convexity_pooled")
    tests = tests[tests["status"] == "ok"]
    findings, caveats = [], []
    for study, rows in tests.groupby("study"):
        combined = pooled[pooled["study"] == study]
        said = [_pooled(row) for _, row in combined.iterrows()]
        said += [_single(row) for _, row in rows[~rows["test"].isin(combined["test"])].iterrows()]
        findings.append(f"In {study}, {'; '.join(said)}.")
        flags = (
            rows.assign(flag=rows["flags"].str.split(";")).explode("flag").fillna({"series": ""})
        )
        for flag, warning in WARNINGS.items():
            if count := flags["series"][flags["flag"] == flag].nunique():
                where = f"{counted(count, 'series', 'series')} of " if len(combined) else ""
                caveats.append(f"In {where}{study}, {warning}.")
    if len(tests):
        caveats.append(
            "Error in the earlier abundance lowers the log-log slope even without density "
            "dependence. Where the two tests disagree, the convexity test is the safer."
        )
    if len(pooled):
        caveats.append("A combined test overstates the evidence if its series share cohorts.")
    return Section(
        title="Density-dependent survival",
        findings=findings or ["No series could be tested for density-dependent survival."],
        caveats=caveats,
        method=METHOD,
        displays=_displays(tests, results.table("convexity_fits")),
    )


def _single(row: pd.Series) -> str:
    bootstrapped = pd.notna(row["p_bootstrap"])
    p = row["p_bootstrap" if bootstrapped else "p_one_sided"]
    evidence = f"one-sided {'bootstrap ' if bootstrapped else ''}{p_value(p)}"
    if row["test"] == "loglog":
        margin = critical_value() * row["slope_se"]
        slope = with_interval(row["slope"], row["slope"] - margin, row["slope"] + margin)
        return f"the log-log slope is {slope}, against 1 for no density dependence ({evidence})"
    verdict = (
        "survival falls with density" if p < 0.05 else "no fall in survival with density is shown"
    )
    return f"{verdict} (convexity test on {counted(int(row['n']), 'cohort')}, {evidence})"


def _pooled(row: pd.Series) -> str:
    what = "bend down" if row["test"] == "convexity" else "have a log-log slope below 1"
    evidence = f"combined one-sided {p_value(row['p_one_sided'])}"
    return f"{row['k_compensatory']} of {row['k']} series {what} ({evidence})"


def _displays(tests: pd.DataFrame, fits: pd.DataFrame) -> list[Display]:
    test_columns = {
        "study": "Study",
        "series": "Series",
        "test": "Test",
        "family": "Errors",
        "lag": "Lag applied",
        "n": "Cohorts",
        "slope": "Slope",
        "f": "F",
        "p_one_sided": "p, one-sided",
        "p_two_sided": "p, two-sided",
        "p_bootstrap": "p, bootstrap",
    }
    fit_columns = {
        "study": "Study",
        "series": "Series",
        "df": "df",
        "k": "k",
        "k_se": "SE of k",
        "dispersion": "Dispersion",
        "serial_correlation": "Serial correlation",
        "serial_p": "Its p",
    }
    return [
        Display(caption, headed(rows, names).dropna(axis=1, how="all"))
        for caption, rows, names in (
            ("Tests of density dependence.", tests, test_columns),
            ("The tested splines.", fits[fits["tested"].astype(bool)], fit_columns),
        )
    ]
