"""What the stocks lack, and which analyses they can support as they are."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from yearclass.analyses.catalog import declared
from yearclass.commands.downloads.extras import Rows
from yearclass.database import Database

BLANKS = ("recruit_year", "recruit_age", "spawner_unit", "recruit_unit", "species", "spr_f0")
# Each analysis that needs only stocks: its keys, the fewest stocks worth pooling, and its question.
OFFERED: dict[str, tuple[dict[str, Any], int, str]] = {
    "curves": ({"errors": "ar1"}, 1, "stock-recruit curves and reference points"),
    "variability": ({}, 5, "is survival more variable when spawners are few?"),
    "productivity": ({}, 1, "has productivity changed?"),
    "regimes": ({}, 1, "did it shift in steps, and do spawners drive recruitment?"),
    "recruitment_noise": ({}, 3, "sigma_R and its autocorrelation, with priors"),
    "reproductive_rate": ({"errors": "ar1"}, 3, "reproductive rates, and steepness priors"),
}
FEWEST_SPECIES = 10  # for a comparison, in which a species is the unit


def sheet_rows(database: Database, given: Rows) -> pd.DataFrame:
    """A row for each stock that was given values or lacks some. Those that stop a fit are first."""
    series, rows = database.series, []
    spawning = set(series["stock"][series["spawners"].notna()])
    for stock in database.select():
        info, own = stock.info, given.get(f"{stock.info['source']}:{stock.id}", {})
        stopped = info.get("excluded") == "unknown_lag"
        wanted = stock.id in spawning and (stopped or info["pairs"] > 0)
        lacking = list(_lacking(info, stopped)) if wanted else []
        if own or lacking:
            rows.append((not stopped, {"stock": stock.id, "to_fill": " ".join(lacking)} | own))
    table = pd.DataFrame([row for _, row in sorted(rows, key=lambda pair: pair[0])])
    return table.reindex(columns=list(dict.fromkeys(["stock", "to_fill", *BLANKS, *table])))


def _lacking(info: Any, stopped: bool) -> Iterator[str]:
    if stopped:
        yield "recruit_year"
        yield from ["recruit_age"] * (info.get("recruit_age", 0.5) % 1 != 0)
    yield from (name for name in ("spawner_unit", "recruit_unit") if info[name] == "unknown")
    yield from (name for name in ("species", "spr_f0") if name not in info)


def analyses(database: Database) -> Iterator[tuple[str, dict[str, Any], str, bool]]:
    """Each analysis, its keys, a comment, and whether these stocks support it."""
    stocks = database.stocks[database.stocks["excluded"].isna()]
    with_spr = stocks["stock"].isin(database.series.dropna(subset="recruits_std")["stock"])
    for name, (keys, fewest, question) in OFFERED.items():
        settings: Any = declared(name).settings()
        scaled = getattr(settings, "uses_spr", False)
        able = (stocks["pairs_used"] >= settings.min_pairs) & (with_spr | (not scaled))
        count = stocks["population"][able].nunique()
        need = f"needs {fewest} with {settings.min_pairs} year classes{' and an SPR' * scaled}"
        yield name, keys, question if count >= fewest else f"{need}; has {count}", count >= fewest
    long = stocks[stocks["pairs_used"] >= declared("variability").settings().min_pairs]  # type: ignore[attr-defined]
    by = [
        column
        for column in ("family", "latitude")
        if long["species"][long[column].notna()].nunique() >= FEWEST_SPECIES
        and long[column].nunique() > 1
    ]
    need = f"needs a family or latitude for {FEWEST_SPECIES} species: see `taxonomy`"
    comment = "any stock-sheet column" if by else need
    yield "comparisons", {"by": by or ["family"]}, comment, bool(by)
