"""What every pool of stocks shares: who is counted, who is alike, and what a referee would vary."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome
from yearclass.config.base import PooledAnalysis, Selection
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.pooling.clustered import pool_clustered
from yearclass.tables.findings import NUMBERS, SENSITIVITY
from yearclass.tables.schema import ALL_YEARS

SALMONID_GENERA = r"(?:Oncorhynchus|Salmo|Salvelinus|Coregonus|Thymallus)\b"
Numbers = Mapping[str, Any]  # as the `findings` table names them: `estimate`, `ci_low` and so on


def with_made_years(database: Database) -> dict[str, StockData]:
    """The stocks that had model-made year classes set aside, with those back in use."""
    restored = database.with_all_years()
    used, possible = (it.stocks.get("pairs_used") for it in (database, restored))
    ids = [] if used is None else database.stocks["stock"][possible.astype(float) > used]
    return {stock: restored[stock] for stock in ids}


def one_each(stocks: pd.DataFrame, ids: pd.Series, selection: Selection | None) -> pd.Series:
    """For each id, the one that stands for its population: the best ranked of those given.

    Stocks that the config lists by id each stand for themselves.
    """
    by_id = isinstance(selection, list) or "stock" in (selection or {})
    if by_id or "population" not in stocks:
        return ids
    given, first, standing = set(ids.tolist()), dict[str, str](), {}
    populations = stocks["population"].fillna(stocks["stock"])
    ranks = stocks["entry_rank"].astype(float).fillna(np.inf)
    entries = zip(ranks.tolist(), stocks["stock"].tolist(), populations.tolist(), strict=True)
    for _, stock, population in sorted(it for it in entries if it[1] in given):
        standing[stock] = first.setdefault(population, stock)
    return pd.Series([standing[it] for it in ids.tolist()], ids.index, ids.dtype, ids.name)


def drop_repeats(
    outcome: Outcome, stocks: pd.DataFrame, ids: pd.Series, selection: Selection | None
) -> pd.Series:
    """Which of the ids count. The others are recorded."""
    standing = one_each(stocks, ids, selection)
    for stock, other in sorted(set(zip(ids.tolist(), standing.tolist(), strict=True))):
        if stock != other:
            outcome.exclude(stock, "repeated_population", f"{other} stands for it in the pool")
    return ids == standing


class Pools:
    """The methods take rows with a `stock` column, for every entry that was fitted."""

    def __init__(self, outcome: Outcome, stocks: pd.DataFrame, settings: PooledAnalysis) -> None:
        self._outcome, self._stocks, self._settings = outcome, stocks, settings
        self._by_id = stocks.set_index("stock", drop=False)
        self._unknown = pd.Series(np.nan, self._by_id.index)
        self.kinds = list(dict.fromkeys(filter(None, ("species", settings.cluster))))

    def counted(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of one entry a population, in order of id. The rest become exclusions."""
        kept = drop_repeats(self._outcome, self._stocks, rows["stock"], self._settings.stocks)
        return rows[kept].sort_values("stock", kind="stable")

    def clusters(self, rows: pd.DataFrame, but: str | None = None) -> list[np.ndarray]:
        """Codes for species, and for the user's column. A stock without a value is alone."""
        found = []
        for kind in self.kinds:
            if kind != but:
                codes = self._column(rows, kind).factorize(sort=True)[0]
                found.append(np.where(codes < 0, -1 - np.arange(len(codes)), codes))
        return found

    def species(self, rows: pd.DataFrame) -> int:
        return self._column(rows, "species").nunique()

    def mean(self, rows: pd.DataFrame, estimate: str = "estimate", se: str = "se") -> Numbers:
        """The mean of counted rows, allowing for their clusters."""
        fit = pool_clustered(rows[estimate], rows[se], self.clusters(rows))
        more = {"k": fit.k, "species": self.species(rows), "df": fit.residual_df}
        return vars(fit.coefficients[0]) | more | {"tau2": fit.tau2 + sum(fit.tau2_clusters)}

    def vary(
        self, finding: str, rows: pd.DataFrame, pool: Callable[[pd.DataFrame], Numbers]
    ) -> None:
        """Pool again under each other choice that changes the rows, for the `sensitivity` table."""
        names = {"analysis": self._outcome.analysis, "study": self._outcome.study}
        for choice, left_out, chosen in self._choices(rows.sort_values("stock", kind="stable")):
            try:
                numbers = pool(chosen) if len(chosen) else {}
            except Declined:
                numbers = {}
            row = {it.name: numbers.get(it.name) for it in NUMBERS}
            row["k"] = row["k"] or chosen["stock"].nunique()
            row |= {"finding": finding, "choice": choice, "left_out": left_out}
            self._outcome.add(SENSITIVITY.name, names | row)

    def _choices(self, rows: pd.DataFrame) -> Iterator[tuple[str, str | None, pd.DataFrame]]:
        counted = self._once(rows)
        longer = counted.filter(regex=f"{ALL_YEARS}$").dropna(how="all", axis=1)
        if len(longer.columns):
            own = {name.removesuffix(ALL_YEARS): longer[name] for name in longer}
            swapped = {name: it.where(it.notna(), counted[name]) for name, it in own.items()}
            yield "all_years", None, counted.assign(**swapped)
        if len(counted) < len(rows):
            yield "all_entries", None, rows
        sources = self._column(rows, "source")
        salmonid = self._column(rows, "family").eq("Salmonidae")
        salmonid |= self._column(rows, "species").astype("str").str.match(SALMONID_GENERA)
        groups = [
            ("without_source", name, sources == name) for name in sorted(sources.dropna().unique())
        ]
        groups.append(("without_salmonids", None, salmonid))
        if self._settings.uses_spr:
            inferred = self._column(rows, "flags").astype("str").str.contains("spr_inferred")
            groups.append(("without_inferred_spr", None, inferred))
        for choice, name, within in groups:
            # Another entry of a population takes the place of one that is left out.
            rest = self._once(rows[~within.to_numpy(bool)])
            if len(rest) and set(rest["stock"]) != set(counted["stock"]):
                yield choice, name, rest

    def _once(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["stock"] == one_each(self._stocks, rows["stock"], self._settings.stocks)]

    def _column(self, rows: pd.DataFrame, name: str) -> pd.Series:
        return self._by_id.get(name, self._unknown).reindex(rows["stock"])
