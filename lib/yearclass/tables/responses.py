"""Reading the per-stock results that the analyses declare."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from yearclass.tables.results import Results
from yearclass.tables.schema import Response


@dataclass(frozen=True)
class StockResults:
    name: str
    label: str
    rows: pd.DataFrame  # `estimate` and `se`, by stock


def stock_results(results: Results, responses: Iterable[Response]) -> Iterator[StockResults]:
    """Those of the responses that the run has."""
    for response in responses:
        if not results.has(response.table):
            continue
        table = results.table(response.table).set_index("stock")
        for column, value in response.where.items():
            table = table[table[column] == value]
        groups = table.groupby(list(response.each)) if response.each else [((), table)]
        for values, rows in groups:
            yield StockResults(
                response.name.format(*values),
                response.label.format(*values),
                pd.DataFrame({"estimate": rows[response.estimate], "se": rows[response.se]}),
            )
