"""The findings, and the report's section, on the convexity test."""

from collections.abc import Iterator

import pandas as pd

from yearclass.numerics.intervals import critical_value
from yearclass.phrases import counted, p_value, simulated_p, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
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
VERDICTS = {True: "survival falls with density", False: "no fall in survival with density is shown"}
LOGLOG = "Density dependence gives a slope below 1, but so does error in the earlier abundance."

METHOD = (
    "Survivors were regressed on the cohort's earlier abundance with a B-spline, an intercept and "
    "the identity link, and the spline was tested against a line by analysis of deviance "
    "(Bjørnstad et al. 1999). The log-log test compares a free slope on ln(abundance) "
    "with a slope of 1. One-sided p-values are for compensation. Bootstrap p-values come from "
    "series simulated without density dependence, and series are combined by Stouffer's method, "
    "allowing for the correlation of their residuals."
)


def find(results: Results) -> Iterator[Finding]:
    tests = results.table("convexity_tests").query("status == 'ok'")
    pooled = results.table("convexity_pooled")
    if tests.empty:
        yield Finding("convexity", "No series could be tested for density-dependent survival.")
    for (study, test), rows in tests.groupby(["study", "test"]):
        combined = pooled[(pooled["study"] == study) & (pooled["test"] == test)]
        yield _pooled(combined.iloc[0]) if len(combined) else _single(rows.iloc[0])


def describe(results: Results) -> Section:
    tests, pooled = results.table("convexity_tests"), results.table("convexity_pooled")
    tests, caveats = tests[tests["status"] == "ok"], []
    for study, rows in tests.groupby("study"):
        combined = pooled[pooled["study"] == study]
        flags = (
            rows.assign(flag=rows["flags"].str.split(";")).explode("flag").fillna({"series": ""})
        )
        for flag, warning in WARNINGS.items():
            if count := flags["series"][flags["flag"] == flag].nunique():
                where = f"{counted(count, 'series', 'series')} of " if len(combined) else ""
                caveats.append(f"In {where}{study}, {warning}.")
    return Section(METHOD, caveats, _displays(tests, results.table("convexity_fits")))


def _single(row: pd.Series) -> Finding:
    study, n = row["study"], int(row["n"])
    if row["test"] == "loglog":
        margin = critical_value() * row["slope_se"]
        slope = row["slope"], row["slope"] - margin, row["slope"] + margin
        sentence = f"In {study}, the log-log slope is {with_interval(*slope)}. {LOGLOG}"
        return Finding("loglog", sentence, study, n, *slope)
    bootstrapped = pd.notna(row["p_bootstrap"])
    p = row["p_bootstrap" if bootstrapped else "p_one_sided"]
    evidence = f"bootstrap {simulated_p(p, row['replicates'])}" if bootstrapped else p_value(p)
    sentence = (
        f"In {study}, {VERDICTS[p < LEVEL]} (convexity test on {counted(n, 'cohort')}, "
        f"one-sided {evidence})."
    )
    return Finding("convexity", sentence, study, n, p=p, supported=p < LEVEL)


def _pooled(row: pd.Series) -> Finding:
    study, k, p = row["study"], int(row["k"]), row["p_shared_cohorts"]
    share = f"{row['k_compensatory']} of {k} series"
    if row["test"] == "loglog":
        sentence = f"In {study}, {share} have a log-log slope below 1. {LOGLOG}"
        return Finding("loglog", sentence, study, k)
    if pd.isna(p):
        sentence = f"In {study}, {share} bend down. With no years, they cannot be tested together."
        return Finding("convexity", sentence, study, k)
    sentence = (
        f"In {study}, {VERDICTS[p < LEVEL]}: {share} bend down (combined one-sided {p_value(p)})."
    )
    return Finding("convexity", sentence, study, k, p=p, supported=p < LEVEL)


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
