"""The pooling job: answers for the whole database, and standardized trends by group."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Numbers, Pools
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.tables import COUNTED, NO_VALUE, POOLED
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.bias import against_bias
from yearclass.pooling.chance import beyond_chance
from yearclass.pooling.random_effects import pool_random_effects, wald
from yearclass.pooling.share import expected_share, pool_share
from yearclass.tables.findings import LEVEL

BANDS = 4
Pool = Callable[[pd.DataFrame], Numbers]


def pool_stocks(
    parts: Parts, database: Database, settings: ProductivitySettings, seed: int
) -> Tables:
    outcome = Outcome("productivity")
    if not len(parts.get("productivity_changes", ())):
        return outcome.tables()
    pools = Pools(outcome, database.stocks, settings)
    changes = parts["productivity_changes"].merge(parts["false_alarms"], on="stock")
    trends = parts["productivity_trends"].query("status == 'ok'")
    counted = pools.counted(changes)["stock"]
    outcome.add(COUNTED.name, counted.to_frame())

    def add(quantity: str, entries: pd.DataFrame, pool: Pool, fewest: int = 2) -> None:
        # Sorted, so that sums do not depend on how stocks were dealt into batches.
        rows = entries[entries["stock"].isin(counted)].sort_values("stock")
        with outcome.attempt(part=quantity):
            if len(rows) < fewest:
                raise Declined("too_few_stocks", f"{len(rows)} of {fewest} needed")
            numbers = {**pool(rows), "quantity": quantity, "k": len(rows)}
            outcome.add(
                POOLED.name, {it.name: numbers.get(it.name, np.nan) for it in POOLED.columns}
            )

    add("share_changed", changes, _share_changed, fewest=1)
    pools.vary("share_changed", changes, _share_changed)
    add("share_below", changes, partial(_share_below, seed))
    pools.vary("share_below", changes, lambda rows: {"estimate": expected_share(*_anomalies(rows))})
    mean_trend = partial(_mean_trend, pools)
    add("trend", trends, _trend_of_stocks)
    add("trend_clustered", trends, mean_trend)
    pools.vary("trend", trends, lambda rows: (it := mean_trend(rows)) | {"p": it["p_null"]})

    if settings.forecast_years and "rmse" in (skill := parts["productivity_skill"]):
        rmse = skill.pivot(index="stock", columns="method", values="rmse")
        rmse = rmse[rmse.min(axis=1) > 0]
        for rival in ("constant", "recent_mean"):
            ratios = np.log(rmse["level_a"] / rmse[rival]).reset_index(name="estimate")
            add(f"rmse_vs_{rival}", ratios, _mean_of_stocks)
            add(f"rmse_vs_{rival}_clustered", ratios, partial(_mean_by_species, pools))
    standardized = parts["productivity_standardized"].sort_values("stock", kind="stable")
    stocks = database.stocks.set_index("stock", drop=False).loc[counted]
    for column in settings.trends_by:
        _group(outcome, standardized[standardized["stock"].isin(counted)], stocks[column])
    return outcome.tables()


def _share_changed(rows: pd.DataFrame) -> Numbers:
    """Against histories without change in which the stocks share noise as they really do."""
    changed = int((rows["p_beyond_noise"] <= LEVEL).sum())
    return beyond_chance(changed, rows["alarms"].tolist()) | {"power": rows["power"].mean()}


def _share_below(seed: int, rows: pd.DataFrame) -> Numbers:
    random = stream(seed, "productivity", "pooled", "share_below")
    return vars(pool_share(*_anomalies(rows), random))


def _anomalies(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    return rows["scaled_anomaly"], rows["scaled_anomaly_se"]


def _trend_of_stocks(rows: pd.DataFrame) -> Numbers:
    return vars(pool_random_effects(rows["trend"], rows["trend_se"], knapp_hartung="floored"))


def _mean_trend(pools: Pools, rows: pd.DataFrame) -> dict[str, Any]:
    mean = pools.mean(rows, "trend", "trend_se")
    bias = np.average(rows["trend_null"], weights=1 / (rows["trend_se"] ** 2 + mean["tau2"]))
    return {**mean, **against_bias(mean["estimate"], mean["se"], mean["df"], bias)}


def _mean_of_stocks(rows: pd.DataFrame) -> Numbers:
    return vars(wald(rows["estimate"].mean(), rows["estimate"].sem(), len(rows) - 1))


def _mean_by_species(pools: Pools, rows: pd.DataFrame) -> Numbers:
    # The ratios have no errors of their own, so all their scatter is left to the random effects.
    return pools.mean(rows.assign(se=1e-3))


def _group(outcome: Outcome, standardized: pd.DataFrame, values: pd.Series) -> None:
    known = values.replace([np.inf, -np.inf], np.nan).dropna()
    if known.empty:
        outcome.exclude(None, "no_value", f"no stock has {values.name}, for standardized trends")
        return
    rows = standardized.join(_labels(known), on="stock").fillna({"group": NO_VALUE})
    means = rows.groupby(["group", "year"]).agg(
        lowest=("lowest", "first"), k=("z", "size"), z=("z", "mean"), z_se=("z", "sem")
    )
    outcome.add("productivity_groups", means.reset_index().assign(by=values.name))


def _labels(values: pd.Series) -> pd.DataFrame:
    """Text is its own label. Numbers fall into bands of about as many stocks each."""
    if not pd.api.types.is_any_real_numeric_dtype(values):
        return pd.DataFrame({"group": values.map(str), "lowest": np.nan})
    few = values.nunique() <= BANDS
    bands = values.groupby(values if few else np.ceil(values.rank(pct=True) * BANDS))
    ends = pd.concat([bands.min(), bands.max()])
    # Short labels, unless rounding would make two bands look alike.
    short = "{:.5g}".format
    written = short if ends.map(short).nunique() == ends.nunique() else str
    low, high = (bands.transform(end).map(written) for end in ("min", "max"))
    labels = low.where(low == high, low + " to " + high)
    return pd.DataFrame({"group": labels, "lowest": bands.transform("min").astype(float)})
