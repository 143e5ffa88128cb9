"""The report's account of the stock database."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from yearclass.database import MODEL_RECRUITS, YEARS
from yearclass.phrases import counted
from yearclass.report.section import Display, Section
from yearclass.standardize import account
from yearclass.standardize.checks.findings import MEANINGS
from yearclass.standardize.entry import UNIT_COLUMNS
from yearclass.tables.results import Results


def describe(results: Results) -> Section:
    stocks, series, checks = (results.table(name) for name in ("stocks", "series", "checks"))
    usable = stocks[stocks["excluded"].isna() & (stocks["pairs_used"] > 0)]
    standardized = usable["stock"].isin(
        series.loc[series["recruits_std"].notna(), "stock"].unique()
    )
    findings = [
        f"The database has {counted(len(stocks), 'stock')} from "
        f"{counted(_sources(stocks), 'source')}: {len(usable):,} usable with both spawners and "
        f"recruits, and {standardized.sum():,} of those with an SPR that puts them in one unit.",
        *_years_set_aside(stocks, series),
    ]
    if (populations := usable["population"].nunique()) < len(usable):
        findings.append(
            f"The usable stocks seem to be {counted(populations, 'population')}. Every entry is "
            "fitted, but a pool counts each population once unless the config lists stocks by id."
        )
    return Section(
        "",  # `methods.py` writes it, from the config
        _caveats(stocks, series, checks),
        [
            Display("Sources", account.by_source(stocks, series)),
            Display("Year classes set aside", account.cuts(stocks, series)),
            Display("Stocks by kind of unit", _units(stocks, series)),
            Display("Where SPR came from", _tally(account.spr_origins(stocks), "Origin")),
            Display("Values and rows left out in reading", account.dropped_values(stocks)),
            Display("Flags on stocks", _tally(account.flag_counts(stocks), "Flag")),
            Display("Populations entered more than once", _duplicates(stocks)),
            Display("Other findings of the data checks", _other_findings(checks)),
        ],
        details=findings,
    )


def _paired_rows(stocks: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    rows = series.dropna(subset=["spawners", "recruits"])
    return rows[rows["stock"].isin(stocks.loc[stocks["excluded"].isna(), "stock"])]


def _years_set_aside(stocks: pd.DataFrame, series: pd.DataFrame) -> Iterator[str]:
    rows = _paired_rows(stocks, series)
    why = {
        MODEL_RECRUITS: "seem to come from an assessment's model and not from data",
        YEARS: "are outside the years that the config or stock sheet gives",
    }
    parts = [
        f"{len(own):,} in {counted(own['stock'].nunique(), 'stock')} "
        + why.get(str(reason), f"are marked by their source ({reason})")
        for reason, own in rows.groupby("set_aside")
    ]
    if parts:
        cut = rows["set_aside"].notna()
        emptied = int(cut.groupby(rows["stock"]).all().sum())
        yield (
            f"Of {counted(len(rows), 'year class', 'year classes')} with spawners and recruits, "
            f"the analyses leave out {cut.sum():,} ({cut.mean():.0%}): {'; '.join(parts)}."
            + (f" That leaves {counted(emptied, 'stock')} with none." if emptied else "")
        )


def _sources(stocks: pd.DataFrame) -> int:
    made = stocks["flags"].fillna("").str.contains("spliced|summed")
    return stocks.loc[~made, "source"].nunique() or stocks["source"].nunique()


def _caveats(stocks: pd.DataFrame, series: pd.DataFrame, checks: pd.DataFrame) -> list[str]:
    caveats = []
    if unknown := int((stocks["excluded"] == "unknown_lag").sum()):
        caveats.append(f"No analysis uses {counted(unknown, 'stock')} whose lag is unknown.")
    if barred := int(stocks["excluded"].isin(MEANINGS).sum()):
        caveats.append(f"The config excludes {counted(barred, 'stock')} that the data checks flag.")
    in_use = stocks[stocks["excluded"].isna() & (stocks["pairs_used"] > 0)]
    kept = checks[checks["stock"].isin(in_use["stock"])]
    uncut = ~kept["stock"].isin(series.loc[series["set_aside"].notna(), "stock"].unique())
    kept = kept[uncut | ~kept["check"].isin(["constant_recruitment", "modelled_recruitment"])]
    counts = kept.groupby("check")["stock"].nunique()
    copies = kept.loc[kept["check"] == "shorter_duplicate", "stock"]
    if twice := int((in_use["stock"].isin(copies) & (in_use["entry_rank"] == 1)).sum()):
        caveats.append(
            f"The config lists stocks by id, so pools count {counted(twice, 'stock')} that another "
            "seems to duplicate, which makes their intervals too narrow."
        )
    if inferred := int(in_use["flags"].str.contains("spr_inferred").sum()):
        caveats.append(
            f"The SPR of {counted(inferred, 'usable stock')} is inferred, and not stated by an "
            "assessment. A start that was already fished gives too low a value."
        )
    others = [
        f"{counted(counts[name], 'stock')} {meaning}"
        for name, (meaning, _) in MEANINGS.items()
        if name in counts and "duplicate" not in name
    ]
    if others:
        caveats.append(f"The usable stocks include {'; '.join(others)}.")
    return caveats


def _units(stocks: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    counts = {
        name.capitalize(): account.units_in_use(stocks, series, name, column).value_counts()
        for name, column in UNIT_COLUMNS.items()
    }
    return pd.DataFrame(counts).fillna(0).astype(int).sort_index().reset_index(names="Unit")


def _tally(counts: Counter[str], heading: str) -> pd.DataFrame:
    return pd.DataFrame(counts.most_common(), columns=[heading, "Stocks"])


def _duplicates(stocks: pd.DataFrame) -> pd.DataFrame:
    rows = [(first, "; ".join(rest)) for first, rest in account.populations(stocks).items()]
    return pd.DataFrame(rows, columns=["Preferred entry", "Other entries, in order"])


def _other_findings(checks: pd.DataFrame) -> pd.DataFrame:
    rows = checks[~checks["check"].isin(["duplicate", "shorter_duplicate"])]
    return rows.sort_values(["check", "stock"])[["stock", "check", "detail"]].rename(
        columns=str.capitalize
    )
