"""The run's closing summary: what was read, what could not be used, and what was found."""

from collections.abc import Sequence
from textwrap import fill

import pandas as pd

from yearclass.phrases import counted
from yearclass.tables.results import Results

WIDTH, MOST_REASONS = 100, 3


def summarise(results: Results, analyses: Sequence[str], simulated: bool) -> str:
    lines = ["These results come from simulated data."] if simulated else []
    if results.has("stocks"):
        flags = results.table("stocks", columns=["flags"])["flags"].fillna("")
        lines.append(f"{counted(len(flags), 'stock')}, {(flags != '').sum():,} with flags.")
    exclusions = results.table("exclusions")
    for name in dict.fromkeys([*sorted(set(exclusions["analysis"]) - set(analyses)), *analyses]):
        if len(own := exclusions[exclusions["analysis"] == name]):
            lines.append(fill(f"{name}: {_losses(own)}.", WIDTH, subsequent_indent="  "))
    if len(exclusions):
        lines.append("Each has its reason in tables/exclusions.csv.")
    if len(findings := results.table("findings")):
        lines += ["", "Findings", *map(_item, findings["sentence"])]
    return "\n".join(lines) + "\n"


def _item(sentence: str) -> str:
    return fill(sentence, WIDTH, initial_indent="- ", subsequent_indent="  ")


def _losses(exclusions: pd.DataFrame) -> str:
    """Each stock once, under the commonest of its reasons."""
    stocks = exclusions.dropna(subset="stock").drop_duplicates(["stock", "reason"])
    stocks = stocks.assign(often=stocks.groupby("reason")["stock"].transform("size"))
    stocks = stocks.sort_values(["often", "reason"], ascending=False).drop_duplicates("stock")
    parts = []
    if len(stocks):
        parts.append(f"{counted(len(stocks), 'stock')} not used in full ({_reasons(stocks)})")
    if len(others := exclusions[exclusions["stock"].isna()]):
        parts.append(f"{counted(len(others), 'part')} left out ({_reasons(others)})")
    return "; ".join(parts)


def _reasons(rows: pd.DataFrame) -> str:
    counts = rows["reason"].value_counts()
    named = [f"{n:,} {why.replace('_', ' ')}" for why, n in counts.head(MOST_REASONS).items()]
    rest = counts.iloc[MOST_REASONS:].sum()
    return ", ".join(named + [f"{rest:,} other"] * bool(rest))
