"""The pooling job: answers for the whole database, and standardized trends by group."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.random_effects import Estimate, pool_random_effects, wald
from yearclass.pooling.share import pool_share

NEEDED = tuple(f"productivity_{name}" for name in ("changes", "trends", "skill", "standardized"))
BANDS = 4


def pool_stocks(
    parts: Parts, database: Database, settings: ProductivitySettings, seed: int
) -> Tables:
    outcome = Outcome("productivity")
    stocks = database.stocks.set_index("stock", drop=False)
    if not len(parts.get("productivity_changes", ())):
        return outcome.tables()
    # Sorted, so that sums do not depend on how stocks were dealt into batches.
    changes, trends, skill, standardized = (
        parts.get(name, pd.DataFrame(columns=["stock"])).sort_values("stock", kind="stable")
        for name in NEEDED
    )

    def add(quantity: str, k: int, pool: Callable[[], Estimate]) -> None:
        with outcome.attempt(part=quantity):
            if k < 2:
                raise Declined("too_few_stocks", f"{k} of 2 needed")
            found = pool()
            values = {name: getattr(found, name) for name in Estimate.__dataclass_fields__}
            outcome.add("productivity_pooled", {"quantity": quantity, "k": k, **values})

    random = stream(seed, "productivity", "pooled", "share_below")
    means, sd = changes["scaled_anomaly"], changes["scaled_anomaly_se"]
    add("share_below", len(changes), lambda: pool_share(means, sd, random))
    trends = trends[trends["status"] == "ok"]
    add(
        "trend",
        len(trends),
        lambda: pool_random_effects(trends["trend"], trends["trend_se"], knapp_hartung="floored"),
    )
    if settings.forecast_years and "rmse" in skill:
        rmse = skill.pivot(index="stock", columns="method", values="rmse")
        for rival in ("constant", "recent_mean"):
            ratios = np.log((rmse["level_a"] / rmse[rival])[rmse.min(axis=1) > 0])
            add(f"rmse_vs_{rival}", len(ratios), partial(_mean, ratios))
    for column in settings.trends_by:
        _group(outcome, standardized, stocks.loc[changes["stock"], column])
    return outcome.tables()


def _mean(values: pd.Series) -> Estimate:
    return wald(values.mean(), values.sem(), len(values) - 1)


def _group(outcome: Outcome, standardized: pd.DataFrame, values: pd.Series) -> None:
    known = values.replace([np.inf, -np.inf], np.nan).dropna()
    if known.empty:
        outcome.exclude(None, "no_value", f"no stock has {values.name}, for standardized trends")
        return
    rows = standardized.join(_labels(known), on="stock").fillna({"group": "(no value)"})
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
