"""The mean of each quantity that has a standard error."""

import pandas as pd

from yearclass.analyses.custom.calls import FAULTS
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Pools
from yearclass.database import Database
from yearclass.errors import InputError


def pool_stocks(
    parts: Parts, database: Database, settings: CustomStudy, seed: int, study: str
) -> Tables:
    outcome = Outcome("custom", study)
    pools, returned = Pools(outcome, database.stocks, settings), parts.get("custom_stocks", ())
    if not len(returned):
        _refuse_if_it_always_failed(parts.get("exclusions"), study)
        return outcome.tables()
    for quantity, rows in parts["custom_stocks"].groupby("quantity"):
        if rows["se"].isna().all():
            continue
        for stock in sorted(rows["stock"][rows["se"].isna()]):
            outcome.exclude(stock, "no_standard_error", f"its '{quantity}' is not pooled")
        rows = rows.dropna(subset="se")
        with outcome.attempt(part=quantity):
            mean = pools.mean(pools.counted(rows))
            outcome.add("custom_pooled", {"study": study, "quantity": quantity, **mean})
            pools.vary(quantity, rows, pools.mean)
    return outcome.tables()


def _refuse_if_it_always_failed(exclusions: pd.DataFrame | None, study: str) -> None:
    if exclusions is not None and len(faults := exclusions[exclusions["reason"].isin(FAULTS)]):
        first = faults.sort_values("stock").iloc[0]
        raise InputError(
            f"analyses.custom.{study}: the function failed on every stock. "
            f"On {first['stock']}: {first['detail']}"
        )
