"""From what the readers return to the database that the analyses see."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd

from yearclass.arrays import Floats, Integers
from yearclass.config.database import CheckName, DatabaseSettings
from yearclass.database import SERIES_VALUES, Database, check_selection, matches
from yearclass.errors import nearest
from yearclass.sources.reading import read_source
from yearclass.sources.records import Stock
from yearclass.sources.stock_sheet import read_stock_sheet
from yearclass.sources.taxa import Taxa, read_taxa
from yearclass.standardize.catalogue import Catalogue, make_catalogue, require_stock
from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.checks.run import run_checks
from yearclass.standardize.entry import EMPTY, Entry
from yearclass.standardize.habitat.stocks import Measured, attach_habitat
from yearclass.standardize.spr.choice import attach_spr
from yearclass.standardize.spr.scale import recruit_multiplier
from yearclass.standardize.taxonomy import name_taxa
from yearclass.standardize.years import limit_years
from yearclass.tables.core import CHECKS, EXCLUSIONS, STOCKS

STAGE = "standardize"  # in the `analysis` column of the exclusions made here
MOST_HINTS = 20  # finding the nearest id takes time in proportion to the number of stocks


def read_database(settings: DatabaseSettings) -> Database:
    """Read every source and standardize it, in one process. The workflow does this in steps."""
    stocks = {name: read_source(source) for name, source in settings.sources.items()}
    return build_database(stocks, settings)


def build_database(
    stocks: Mapping[str, list[Stock]], settings: DatabaseSettings, sea_floor: Measured | None = None
) -> Database:
    """Standardize and check the stocks of each named source. `sea_floor` saves measuring it."""
    sheet = read_stock_sheet(settings.stock_sheet) if settings.stock_sheet else {}
    catalogue = make_catalogue(stocks, settings, sheet)
    taxa = read_taxa(settings.taxonomy) if settings.taxonomy else Taxa()
    name_taxa([*catalogue.entries.values(), *catalogue.passed_over], taxa)
    attach_habitat(catalogue.entries, settings, sea_floor)
    for name in settings.spr:
        require_stock(name, catalogue.entries, "spr")
    entries = list(catalogue.entries.values())
    for entry in entries:
        if "same_as" in entry.fields:
            key = f"The stock sheet's same_as for '{entry.id}'"
            require_stock(entry.fields["same_as"], catalogue.entries, key)
        attach_spr(entry, settings.spr.get(entry.id), settings.infer_spr, settings.spr_by_year)
        if "unknown_lag" in entry.problems:
            _withhold_recruits(entry)
        if settings.years:
            limit_years(entry, *settings.years)

    table = stock_table(entries)
    check_selection(table, settings.stocks, "stocks")
    table["selected"] = matches(table, settings.stocks)
    selected = [entry for entry, chosen in zip(entries, table["selected"], strict=True) if chosen]
    switch = settings.exclude_flagged
    barred = get_args(CheckName) if switch is True else switch or ()
    findings = run_checks(selected, [*entries, *catalogue.passed_over], barred)
    _flag(catalogue.entries, findings, barred)
    table["flags"] = pd.array([_flags(entry) for entry in entries], "str")
    table["excluded"] = pd.array([entry.excluded for entry in entries], "str")
    # Stocks that the config lists one by one are all meant to count.
    listed = isinstance(settings.stocks, list)
    ranks = [(entry.id, 1) if listed else entry.rank or (entry.id, 1) for entry in entries]
    table["population"] = pd.array([population for population, _ in ranks], "str")
    table["entry_rank"] = [rank for _, rank in ranks]

    return Database(
        table,
        series_table(entries),
        pd.DataFrame(findings, columns=[column.name for column in CHECKS.columns], dtype="str"),
        _exclusions(selected, catalogue),
    )


def _withhold_recruits(entry: Entry) -> None:
    """`series` is by year class, so recruits whose year class is unknown have no place in it."""
    entry.dropped["recruits_of_unknown_lag"] += len(entry.series["recruits"])
    entry.series["recruits"] = EMPTY


def _flag(
    entries: Mapping[str, Entry], findings: Iterable[Finding], barred: Collection[str]
) -> None:
    for finding in findings:
        entry = entries[finding.stock]
        entry.flags.add(finding.check)
        if finding.check in barred and not entry.excluded:
            entry.excluded = finding.check
            entry.problems[finding.check] = finding.detail


def stock_table(entries: Sequence[Entry]) -> pd.DataFrame:
    rows = [
        {
            **entry.fields,
            "stock": entry.id,
            "source": entry.source,
            "origin": entry.origin,
            "pairs": entry.pairs,
            "pairs_used": entry.pairs_used,
            "excluded": entry.excluded,
            "flags": _flags(entry),
            "dropped": ";".join(f"{why}={n}" for why, n in sorted(entry.dropped.items()) if n),
        }
        for entry in entries
    ]
    kinds = {column.name: column.kind for column in STOCKS.columns}
    carried = sorted({name for row in rows for name in row} - kinds.keys())
    return pd.DataFrame(
        {
            name: _column([row.get(name) for row in rows], kinds.get(name))
            for name in (*kinds, *carried)
        }
    )


def _flags(entry: Entry) -> str:
    return ";".join(sorted(entry.flags))


def _column(cells: list[Any], kind: str | None) -> pd.Series:
    if kind == "text" or (kind is None and any(isinstance(cell, str) for cell in cells)):
        return pd.Series([f"{c:.15g}" if isinstance(c, float) else c for c in cells], dtype="str")
    return pd.Series(cells, dtype=float)


def series_table(entries: Sequence[Entry]) -> pd.DataFrame:
    years = [entry.years() for entry in entries]
    lengths = [len(each) for each in years]
    columns = {
        name: np.concatenate(
            [EMPTY.values, *(e.series[name].on(y) for e, y in zip(entries, years, strict=True))]
        )
        for name in SERIES_VALUES[:3]
    }
    area = np.repeat([entry.fields.get("area_km2", 1.0) for entry in entries], lengths)
    spr, yearly = (
        np.concatenate([EMPTY.values, *map(column, entries, years)])
        for column in (_multipliers, lambda entry, own: entry.yearly_spr.on(own))
    )
    reasons = [
        entry.set_aside.get(year)
        for entry, own in zip(entries, years, strict=True)
        for year in own.tolist()
    ]
    return pd.DataFrame(
        {
            "stock": pd.array([entry.id for entry in entries], "str").repeat(lengths),
            "year": np.concatenate([EMPTY.years, *years]),
            **columns,
            "spawners_std": columns["spawners"] / area,
            "recruits_std": columns["recruits"] * spr / area,
            "spr_f0_yearly": yearly,
            "set_aside": pd.array(reasons, "str"),
        }
    )


def _multipliers(entry: Entry, years: Integers) -> Floats:
    multiplier = recruit_multiplier(entry) or np.nan
    if "spr_by_year" not in entry.flags:
        return np.full(len(years), multiplier)
    own = np.interp(years, entry.yearly_spr.years, entry.yearly_spr.values)
    return multiplier * own / entry.fields["spr_f0"]


def _exclusions(selected: Iterable[Entry], catalogue: Catalogue) -> pd.DataFrame:
    rows = [
        (entry.id, STAGE, reason, None, detail)
        for entry in selected
        for reason, detail in entry.problems.items()
    ]
    ids = list(catalogue.entries)
    for count, name in enumerate(sorted(catalogue.unmatched)):
        hint = nearest(name, ids) if count < MOST_HINTS else ""
        detail = f"The stock sheet has a row for it, but no source holds it.{hint}"
        rows.append((name, STAGE, "not_in_any_source", None, detail))
    return pd.DataFrame(rows, columns=[column.name for column in EXCLUSIONS.columns], dtype="str")
