"""Which curve fits best across the stocks, and whether its lead is any more than a tie."""

from functools import partial

import numpy as np
import pandas as pd

from yearclass.analyses.curves.settings import CurvesSettings
from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Numbers, Pools
from yearclass.database import Database
from yearclass.errors import Declined

LEAST_LEAD = 0.02  # in mean weight: over thousands of stocks even a trivial lead would be clear
# A weight has no standard error. A small one for all leaves the scatter to the random effects.
NOMINAL_SE = 1e-3


def pool_stocks(parts: Parts, database: Database, settings: CurvesSettings, seed: int) -> Tables:
    outcome = Outcome("curves")
    if "weight" not in parts.get("curves", ()) or parts["curves"]["weight"].isna().all():
        return outcome.tables()
    pools, fits = Pools(outcome, database.stocks, settings), parts["curves"]
    fits = fits.groupby(["stock", "model"])[["weight", "weight_all_years"]].sum(min_count=1)
    # A curve that fits exactly has no weight, and leaves the others' meaningless.
    fitted = fits["weight"].notna().groupby("stock").transform("all")
    fits = fits[fitted].reset_index()
    if fits.empty:
        return outcome.tables()
    weights = _by_stock(pools.counted(fits))
    means = weights.mean().sort_values(ascending=False, kind="stable")
    best, *rivals = means.index
    for model, mean in means.items():
        row = {"model": model, "k": len(weights), "weight": mean, "tied": True}
        if model != best:
            lead = _lead(pools, weights, best, str(model))
            row |= {"behind_low": lead.get("ci_low"), "behind_high": lead.get("ci_high")}
            row["tied"] = means[best] - mean < LEAST_LEAD or not lead.get("ci_low", np.nan) > 0
        outcome.add("curve_support", row)
    if rivals:
        pools.vary("best_curve", fits, partial(_mean_weight, best))
    return outcome.tables()


def _by_stock(fits: pd.DataFrame) -> pd.DataFrame:
    return fits.pivot(index="stock", columns="model", values="weight")


def _mean_weight(model: str, fits: pd.DataFrame) -> Numbers:
    return {"estimate": _by_stock(fits)[model].mean()}


def _lead(pools: Pools, weights: pd.DataFrame, best: str, rival: str) -> Numbers:
    rows = (weights[best] - weights[rival]).reset_index(name="estimate").assign(se=NOMINAL_SE)
    try:
        return pools.mean(rows)
    except Declined:
        return {}
