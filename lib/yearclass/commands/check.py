"""`yearclass check`: what the sources were understood to hold, and what is missing."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import compress

import pandas as pd

from yearclass.analyses.catalog import part
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database, matches
from yearclass.errors import InputError
from yearclass.files.tabular import read_table
from yearclass.phrases import counted
from yearclass.sources.passed_over import collected
from yearclass.standardize import account
from yearclass.standardize.assemble import read_database
from yearclass.standardize.checks.findings import MEANINGS
from yearclass.standardize.entry import UNIT_COLUMNS
from yearclass.workflow.config import Config
from yearclass.workflow.deal import check_selections
from yearclass.workflow.hands import Dealing, dealing

WIDTH = 100
MOST_LISTED = 40  # stocks that get a line each
MOST_NAMED = 12  # ids in one list
MOST_FINDINGS = 12  # lines for one data check


def check(config: Config) -> str:
    """Read and standardize everything that the config names. Nothing is fitted or written."""
    sections: dict[str, Iterable[str]] = {}
    database, dealt = None, dealing(config)
    if config.sources:
        with collected() as passed_over:
            database = read_database(config.database)
        stocks = database.stocks[database.stocks["selected"]]
        check_selections(database, dealt)
        series = database.series[database.series["stock"].isin(stocks["stock"])]
        sections = {
            f"Sources: {len(database.stocks):,} stocks read, {len(stocks):,} selected": _table(
                account.by_source(stocks, series)
            ),
            "Stocks": _each_stock(stocks) if len(stocks) <= MOST_LISTED else [],
            "Understood": _understood(stocks, series),
            "Not read": (line for _, detail in passed_over for line in _wrapped(detail)),
            "Values left out": _table(account.dropped_values(stocks)),
            "Year classes set aside": _table(account.cuts(stocks, series)),
            "Missing or set aside": _missing(stocks, series, database),
            "Data checks": _findings(database),
        }
    sections["Analyses"] = [*_analyses(dealt, database), *_studies(config, database)]
    blocks = (
        "\n".join([title, *(f"  {line}" for line in lines)])
        for title, found in sections.items()
        if (lines := list(found))
    )
    return "\n\n".join(blocks) + "\n"


def _each_stock(stocks: pd.DataFrame) -> list[str]:
    columns = [
        "stock",
        "pairs",
        "spawner_unit",
        "recruit_unit",
        "lag",
        "spr_f0",
        "area_km2",
        "flags",
    ]
    return _table(stocks[columns])


def _understood(stocks: pd.DataFrame, series: pd.DataFrame) -> Iterator[str]:
    lags = Counter(
        f"moved back {counted(int(lag), 'year')}" if lag else "not moved"
        for lag in stocks["lag"].dropna()
    )
    tallies = {
        f"Units of {name}": Counter(account.units_in_use(stocks, series, name, column))
        for name, column in UNIT_COLUMNS.items()
    }
    tallies |= {
        "Recruits": lags,
        "SPR from": account.spr_origins(stocks),
        "Flags": account.flag_counts(stocks),
    }
    for title, tally in tallies.items():
        if tally:
            counts = ", ".join(f"{name} ({count:,})" for name, count in tally.most_common())
            yield from _wrapped(f"{title}: {counts}")


def _missing(stocks: pd.DataFrame, series: pd.DataFrame, database: Database) -> Iterator[str]:
    exclusions = database.exclusions
    for reason, rows in exclusions[~exclusions["reason"].isin(MEANINGS)].groupby("reason"):
        yield f"{reason}: {counted(rows['stock'].nunique(), 'stock')}"
        by_detail = [f"{_named(own['stock'])}: {detail}" for detail, own in rows.groupby("detail")]
        yield from _first(by_detail, "exclusions")
    unpaired = stocks[stocks["excluded"].isna() & (stocks["pairs"] == 0)]["stock"]
    has = series[series["stock"].isin(unpaired)].groupby("stock")[["spawners", "recruits"]].count()
    for lacks, own in has.groupby([has["spawners"] == 0, has["recruits"] == 0]):
        what = " or ".join(compress(has.columns, lacks)) or "year class with spawners and recruits"
        yield f"no {what}: {counted(len(own), 'stock')}"
        yield from _wrapped(f"{_named(own.index.to_series())}: No curve can be fitted.", "  ")
    paired = stocks[stocks["excluded"].isna() & (stocks["pairs"] > 0)]
    for column, consequence in (
        ("spr_f0", "Steepness and reproductive rates need it. Or use `spr:` or `infer_spr`."),
        ("area_km2", "Their density dependence is not per km2. Or use `geography:`."),
        ("species", "They cannot be pooled by species. See also `taxonomy:`."),
    ):
        if len(lacking := paired["stock"][paired[column].isna()]):
            yield f"no {column}: {counted(len(lacking), 'stock')}"
            yield from _wrapped(f"{_named(lacking)}: Set {column}. {consequence}", "  ")
    if len(exclusions) or paired[["spr_f0", "area_km2", "species"]].isna().any(axis=None):
        yield "Set a column in the stock sheet, or for a whole source under its `defaults`."


def _findings(database: Database) -> Iterator[str]:
    checks = database.checks
    if checks.empty:
        yield "Nothing found."
    for name in dict.fromkeys([*MEANINGS, *checks["check"]]):
        rows = checks[checks["check"] == name]
        if rows.empty:
            continue
        # A reader's own finding says all in its detail.
        meaning = " {}. {}".format(*MEANINGS[name]) if name in MEANINGS else ""
        yield from _wrapped(f"{name}: {counted(rows['stock'].nunique(), 'stock')}{meaning}")
        if name == "duplicate":
            # Every group is named, as briefly as it can be: these are what a user must go through.
            groups = account.populations(database.stocks)
            listed = "; ".join(" = ".join([first, *others]) for first, others in groups.items())
            yield from _wrapped(listed, "  ")
        elif name in ("lag_disagrees", "unit_disagrees") and len(rows) > MOST_FINDINGS:
            yield from _wrapped(f"All: {', '.join(rows['stock'].unique())}", "  ")
        if name not in ("duplicate", "shorter_duplicate"):
            yield from _first(list(rows["stock"] + ": " + rows["detail"]), "checks")
    if barred := database.stocks["excluded"].isin(MEANINGS).sum():
        yield f"`exclude_flagged` leaves out {counted(int(barred), 'stock')}."


def _analyses(dealt: Dealing, database: Database | None) -> Iterator[str]:
    for key, selection in dealt.selections.items():
        if database and key.endswith(".stocks"):
            stocks = database.stocks
            chosen = stocks["selected"] & matches(stocks, selection) & stocks["excluded"].isna()
            usable = int((chosen & (stocks["pairs_used"] > 0)).sum())
            others = int(chosen.sum()) - usable
            yield (
                f"{key.removeprefix('analyses.').removesuffix('.stocks')}: "
                f"{counted(usable, 'usable stock')}"
                + (f", and {others:,} without spawners and recruits" if others else "")
            )
    for named in dealt.tables:
        table = read_table(named.path, named.options, named.expect)
        rows = f"{counted(len(table), 'row')} in {named.path.name}"
        yield from _wrapped(f"{named.key}: {rows}: {table.listed_columns()}")


def _studies(config: Config, database: Database | None) -> Iterator[str]:
    """What each study would leave out, from the function with which its run reads its input."""
    for analysis, study, settings in config.analyses.sections():
        if not find_spec(f"yearclass.analyses.{analysis}.inputs"):
            continue
        key, outcome = ".".join(filter(None, (analysis, study))), Outcome(analysis, study)
        with outcome.attempt():
            part(analysis, "inputs").read_inputs(settings, database, outcome)
        left_out = outcome.tables().get("exclusions", pd.DataFrame(columns=["reason"]))
        for reason, rows in left_out.groupby("reason"):
            stocks, detail = rows["stock"].dropna().drop_duplicates(), rows["detail"].iloc[0]
            if reason in ("missing_column", "missing_driver") and stocks.empty:
                raise InputError(f"analyses.{key} cannot be run: {detail}")
            whose = f"{counted(len(stocks), 'stock')} ({_named(stocks)}). " if len(stocks) else ""
            if len(stocks) > 1 and rows["detail"].nunique() > 1:
                whose += f"For {rows['stock'].iloc[0]}: "
            yield from _wrapped(f"{key}: {reason}: {whose}{detail}")


def _first(lines: list[str], table: str) -> Iterator[str]:
    for line in lines[:MOST_FINDINGS]:
        yield from _wrapped(line, "  ")
    if len(lines) > MOST_FINDINGS:
        yield f"  ... and {len(lines) - MOST_FINDINGS:,} more lines; a run lists all in {table}.csv"


def _named(ids: pd.Series) -> str:
    more = f" and {len(ids) - MOST_NAMED:,} more" if len(ids) > MOST_NAMED else ""
    return ", ".join(ids[:MOST_NAMED]) + more


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        WIDTH - 2,
        initial_indent=indent,
        subsequent_indent=f"{indent}    ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(frame: pd.DataFrame) -> list[str]:
    if frame.empty:
        return []
    cells = frame.map(lambda c: "-" if pd.isna(c) else f"{c:g}" if isinstance(c, float) else str(c))
    rows = [list(frame.columns), *cells.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
