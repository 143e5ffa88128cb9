"""Reading the per-stock results that the analyses declare."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from yearclass.tables.results import Results
from yearclass.tables.schema import ALL_YEARS, Response


@dataclass(frozen=True)
class StockResults:
    name: str
    label: str
    rows: pd.DataFrame  # by stock: `estimate`, `se` and perhaps their `_all_years` twins


def stock_results(results: Results, responses: Iterable[Response]) -> Iterator[StockResults]:
    """Those of the responses that the run has."""
    for response in responses:
        if not results.has(response.table):
            continue
        table = results.table(response.table).set_index("stock")
        for column, value in response.where.items():
            table = table[table[column] == value]
        names = {response.estimate: "estimate", response.se: "se"}
        if response.estimate + ALL_YEARS in table:
            names |= {own + ALL_YEARS: name + ALL_YEARS for own, name in names.items()}
        groups = table.groupby(list(response.each)) if response.each else [((), table)]
        for values, rows in groups:
            name, label = (it.format(*values) for it in (response.name, response.label))
            yield StockResults(name, label, rows[list(names)].rename(columns=names))
