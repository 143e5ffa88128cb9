"""Refitting only those stocks of a batch that have changed since it was last fitted."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from yearclass.analyses.outcomes import Tables
from yearclass.database import Database
from yearclass.tables.bundles import join_bundles
from yearclass.tables.schema import Schema
from yearclass.tables.storage import conform

FITTED = "fitted"  # the table that says, for each stock, what its rows were made from


def refit(
    fit: Callable[[Database], Tables],
    database: Database,
    schemas: tuple[Schema, ...],
    recipe: str,
    earlier: Path,
) -> dict[str, pa.Table]:
    """The batch's tables, with what still holds taken from an earlier bundle.

    `recipe` is all but the stocks that the fits depend on. If no stock has changed, the job was
    forced or its output lost, and all are fitted.
    """
    digests = _digests(database, recipe)
    old = join_bundles([earlier]) if earlier.exists() else {}
    before = dict(zip(*old[FITTED].to_pydict().values(), strict=True)) if FITTED in old else {}
    same = [stock for stock, digest in digests.items() if before.get(stock) == digest]
    same = [] if before == digests else same
    stocks, series = (it[~it["stock"].isin(same)] for it in (database.stocks, database.series))
    new = fit(replace(database, stocks=stocks.reset_index(drop=True), series=series))
    tables = {it.name: conform(new.pop(it.name, pd.DataFrame()), it) for it in schemas}
    tables |= {name: pa.Table.from_pandas(it, preserve_index=False) for name, it in new.items()}
    for name in old.keys() - {FITTED} if same else ():
        if "stock" in old[name].column_names:
            kept = old[name].filter(pc.is_in(old[name]["stock"], pa.array(same)))
            pieces = [kept, tables[name]] if name in tables else [kept]
            tables[name] = pa.concat_tables(pieces, promote_options="permissive")
    in_order = {
        name: table.sort_by("stock") if "stock" in table.column_names else table
        for name, table in tables.items()
    }
    return in_order | {FITTED: pa.table({"stock": list(digests), "digest": list(digests.values())})}


def _digests(database: Database, recipe: str) -> dict[str, str]:
    stocks, series = database.stocks, database.series
    shared = repr((recipe, stocks.dtypes.to_dict(), series.dtypes.to_dict())).encode()
    own, years = (pd.util.hash_pandas_object(it, index=False).to_numpy() for it in (stocks, series))
    rows = series.groupby("stock").indices
    return {
        stock: hashlib.sha256(
            shared + row.tobytes() + years[rows.get(stock, [])].tobytes()
        ).hexdigest()
        for stock, row in zip(stocks["stock"], own, strict=True)
    }
