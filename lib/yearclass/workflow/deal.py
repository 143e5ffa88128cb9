"""Dealing the stocks out, so that an edit to one stock changes as few hands as it can."""

import zlib
from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.outcomes import Tables
from yearclass.database import Database, check_selection, matches
from yearclass.workflow.hands import Dealing


def batch_of(stock: str, batches: int) -> int:
    return zlib.crc32(stock.encode()) % batches


def check_selections(database: Database, dealing: Dealing) -> None:
    stocks = database.stocks
    for key, selection in dealing.selections.items():
        # Stocks asked for one by one must also be within the top-level selection.
        among = stocks[stocks["selected"]] if key.endswith(("fit_sheets", ".stock")) else stocks
        check_selection(among, selection, key)


def deal(database: Database, dealing: Dealing) -> Iterator[Tables]:
    """The `stocks` and `series` tables of each of `dealing.hands`."""
    stocks = database.stocks
    selected = stocks[stocks["selected"]]
    check_selections(database, dealing)
    batch = selected["stock"].map(lambda stock: batch_of(stock, dealing.batches))
    for number in range(dealing.batches):
        yield _hand(database, selected[batch == number])
    for selection in dealing.study_hands.values():
        own = selected[matches(selected, selection)]
        # A cell that holds another stock's id may name a partner, which the study then needs.
        named = {str(cell) for cell in own.to_numpy(dtype=object).ravel()}
        yield _hand(database, stocks[stocks["stock"].isin(named)])


def _hand(database: Database, stocks: pd.DataFrame) -> Tables:
    series = database.series
    return {"stocks": stocks, "series": series[series["stock"].isin(stocks["stock"])]}
