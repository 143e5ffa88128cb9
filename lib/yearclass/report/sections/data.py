"""The report's account of the stock database."""

from collections import Counter

import pandas as pd

from yearclass.phrases import counted
from yearclass.report.section import Display, Section
from yearclass.standardize import account
from yearclass.standardize.checks.findings import MEANINGS
from yearclass.standardize.entry import UNIT_COLUMNS
from yearclass.tables.results import Results

METHOD = (
    "Weights are converted to tonnes and counts to individuals, and recruits are filed under the "
    "year in which they were spawned. A unit or lag that is not stated is not guessed. Zero and "
    "negative values are set aside. Where they are known, recruits are multiplied by the unfished "
    "spawners per recruit, SPR(F=0), and both series are divided by habitat area (Minto 2011, "
    "sections 4.3.2 and 5.3.1). The data checks flag stocks, and alter no value."
)


def describe(results: Results) -> Section:
    stocks, series, checks = (results.table(name) for name in ("stocks", "series", "checks"))
    usable = stocks[stocks["excluded"].isna()]
    standardized = usable["stock"].isin(
        series.loc[series["recruits_std"].notna(), "stock"].unique()
    )
    finding = (
        f"The database has {counted(len(stocks), 'stock')} from "
        f"{counted(_sources(stocks), 'source')}: {(usable['pairs'] > 0).sum():,} usable with both "
        f"spawners and recruits, and {standardized.sum():,} with an SPR that puts them in one unit."
    )
    return Section(
        "Data",
        [finding],
        _caveats(stocks, checks),
        METHOD,
        [
            Display("Sources", account.by_source(stocks, series)),
            Display("Stocks by kind of unit", _units(stocks, series)),
            Display("Where SPR came from", _tally(account.spr_origins(stocks), "Origin")),
            Display("Values and rows left out in reading", account.dropped_values(stocks)),
            Display("Flags on stocks", _tally(account.flag_counts(stocks), "Flag")),
            Display("Populations entered more than once", _duplicates(checks)),
            Display("Other findings of the data checks", _other_findings(checks)),
        ],
    )


def _sources(stocks: pd.DataFrame) -> int:
    made = stocks["flags"].fillna("").str.contains("spliced|summed")
    return stocks.loc[~made, "source"].nunique() or stocks["source"].nunique()


def _caveats(stocks: pd.DataFrame, checks: pd.DataFrame) -> list[str]:
    caveats = []
    if unknown := int((stocks["excluded"] == "unknown_lag").sum()):
        caveats.append(f"No analysis uses {counted(unknown, 'stock')} whose lag is unknown.")
    if barred := int(stocks["excluded"].isin(MEANINGS).sum()):
        caveats.append(f"The config excludes {counted(barred, 'stock')} that the data checks flag.")
    kept = checks[checks["stock"].isin(stocks.loc[stocks["excluded"].isna(), "stock"])]
    counts = kept.groupby("check")["stock"].nunique()
    if extra := counts.get("shorter_duplicate"):
        caveats.append(
            f"The analyses include {counted(extra, 'stock')} that another seems to duplicate, "
            "which makes pooled intervals too narrow. Set exclude_flagged: [shorter_duplicate] to "
            "count each population once."
        )
    others = [
        f"{counted(counts[name], 'stock')} {meaning}"
        for name, (meaning, _) in MEANINGS.items()
        if name in counts and "duplicate" not in name
    ]
    if others:
        caveats.append(f"The analyses include {'; '.join(others)}.")
    return caveats


def _units(stocks: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    counts = {
        name.capitalize(): account.units_in_use(stocks, series, name, column).value_counts()
        for name, column in UNIT_COLUMNS.items()
    }
    return pd.DataFrame(counts).fillna(0).astype(int).sort_index().reset_index(names="Unit")


def _tally(counts: Counter[str], heading: str) -> pd.DataFrame:
    return pd.DataFrame(counts.most_common(), columns=[heading, "Stocks"])


def _duplicates(checks: pd.DataFrame) -> pd.DataFrame:
    groups = checks[checks["check"] == "shorter_duplicate"].groupby("other")["stock"]
    rows = [(longest, ", ".join(copies)) for longest, copies in groups]
    return pd.DataFrame(rows, columns=["Longest entry", "Other entries"])


def _other_findings(checks: pd.DataFrame) -> pd.DataFrame:
    rows = checks[~checks["check"].isin(["duplicate", "shorter_duplicate"])]
    return rows.sort_values(["check", "stock"])[["stock", "check", "detail"]].rename(
        columns=str.capitalize
    )
