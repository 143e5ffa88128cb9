"""Summaries of a stock table, for `yearclass check` and the report alike."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from yearclass.standardize.years import spans


def by_source(stocks: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    ends = series.groupby("stock")["year"].agg(["min", "max"])
    rows = []
    for source, own in stocks.join(ends, on="stock").groupby("source"):
        first, last = own["min"].min(), own["max"].max()
        rows.append(
            {
                "Source": source,
                "Stocks": len(own),
                "Usable": int((own["excluded"].isna() & (own["pairs_used"] > 0)).sum()),
                "Years": "" if pd.isna(first) else f"{first:.0f}-{last:.0f}",
                "With pairs": int((own["pairs"] > 0).sum()),
                "With SPR": int(own["spr_f0"].notna().sum()),
                "With area": int(own["area_km2"].notna().sum()),
            }
        )
    return pd.DataFrame(rows)


def cuts(stocks: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """The year classes with recruits that are set aside, by stock and reason."""
    left = stocks[stocks["excluded"].isna()].set_index("stock")["pairs_used"]
    cut = series[series["stock"].isin(left.index) & series["recruits"].notna()]
    rows = [
        (stock, reason, spans(years.to_numpy()), len(years), int(left[str(stock)]))
        for (stock, reason), years in cut.groupby(["stock", "set_aside"])["year"]
    ]
    return pd.DataFrame(rows, columns=["Stock", "Set aside", "Year classes", "Count", "Pairs left"])


def populations(stocks: pd.DataFrame) -> dict[str, list[str]]:
    """The other entries of each population that has several, by its preferred one, in rank."""
    others = stocks[stocks["entry_rank"] > 1].sort_values("entry_rank")
    return {str(name): list(own) for name, own in others.groupby("population")["stock"]}


def units_in_use(stocks: pd.DataFrame, series: pd.DataFrame, name: str, column: str) -> pd.Series:
    """The kind of unit of each stock that has any value of this series."""
    having = stocks["stock"].isin(series.loc[series[name].notna(), "stock"].unique())
    return stocks.loc[having, column]


def spr_origins(stocks: pd.DataFrame) -> Counter[str]:
    """Stocks by where their SPR came from, without each one's particulars."""
    return Counter(origin.partition(":")[0] for origin in stocks["spr_source"].dropna())


def dropped_values(stocks: pd.DataFrame) -> pd.DataFrame:
    values: Counter[str] = Counter()
    holders: Counter[str] = Counter()
    for item in _items(stocks["dropped"]):
        reason, _, count = item.rpartition("=")
        values[reason] += int(count)
        holders[reason] += 1
    return pd.DataFrame(
        [(reason, count, holders[reason]) for reason, count in sorted(values.items())],
        columns=["Left out", "Count", "Stocks"],
    )


def flag_counts(stocks: pd.DataFrame) -> Counter[str]:
    return Counter(_items(stocks["flags"]))


def _items(cells: pd.Series) -> Iterable[str]:
    return (item for cell in cells.dropna() for item in cell.split(";") if item)
