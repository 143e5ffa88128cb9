"""Reading a table for the stocks that the pool counted."""

import pandas as pd

from yearclass.analyses.productivity.tables import COUNTED
from yearclass.tables.results import Results


def pooled_rows(results: Results, table: str) -> pd.DataFrame:
    rows = results.table(table)
    return rows[rows["stock"].isin(results.table(COUNTED.name)["stock"])]
