"""Collecting an analysis's rows, with an account of everything that it could not use."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import groupby
from typing import Any

import pandas as pd

from yearclass.config.base import Selection
from yearclass.database import Database, StockData
from yearclass.errors import Declined

Row = Mapping[str, Any]
Tables = dict[str, pd.DataFrame]
Parts = Mapping[str, pd.DataFrame]  # the tables of all the batches, joined


class Outcome:
    """The tables of one job, as they grow.

    outcome = Outcome("curves")
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            outcome.add("curves", {"stock": stock.id, ...})
    return outcome.tables()
    """

    def __init__(self, analysis: str, study: str | None = None) -> None:
        self.analysis = analysis
        self.study = study
        self._added: list[tuple[str, Row | pd.DataFrame]] = []

    def add(self, table: str, rows: Row | Iterable[Row] | pd.DataFrame) -> None:
        """Add one row, several rows, or a frame."""
        pieces = [rows] if isinstance(rows, Mapping | pd.DataFrame) else rows
        self._added.extend((table, piece) for piece in pieces)

    def exclude(self, stock: str | None, reason: str, detail: str = "") -> None:
        """Record a stock that was left out or, with `stock` None, a study or a part of one."""
        names = {"stock": stock, "analysis": self.analysis, "study": self.study}
        self.add("exclusions", {**names, "reason": reason, "detail": detail})

    def usable(self, database: Database, selection: Selection | None) -> list[StockData]:
        """The selected stocks, less those that standardization ruled out, which are recorded."""
        stocks = list(database.select(selection))
        for stock in stocks:
            if "excluded" in stock.info:
                self.exclude(stock.id, stock.info["excluded"])
        return [stock for stock in stocks if "excluded" not in stock.info]

    @contextmanager
    def attempt(self, stock: str | None = None, part: str = "") -> Iterator[None]:
        """If the block is declined or fails numerically, swap its rows for an exclusion.

        Attempts nest. `part` names the piece, such as one model, in the exclusion's detail.
        """
        start = len(self._added)
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            if isinstance(error, Declined):
                reason, detail = error.reason, error.detail
            else:
                logging.exception("%s failed on %s", self.analysis, stock or self.study)
                reason, detail = "fit_failed", f"{type(error).__name__}: {error}"
            self._added[start:] = [item for item in self._added[start:] if item[0] == "exclusions"]
            self.exclude(stock, reason, ": ".join(filter(None, (part, detail))))

    def tables(self) -> Tables:
        pieces: dict[str, list[Any]] = defaultdict(list)
        for table, piece in self._added:
            pieces[table].append(piece)
        return {table: _stack(parts) for table, parts in pieces.items()}


def _stack(pieces: list[Any]) -> pd.DataFrame:
    frames: list[pd.DataFrame] = []
    for are_frames, run in groupby(pieces, key=lambda piece: isinstance(piece, pd.DataFrame)):
        alike = list(run)
        frames.extend(alike if are_frames else [pd.DataFrame(alike)])
    return pd.concat(frames, ignore_index=True)
