"""The pooled estimate against what it would be if variance were constant."""

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome
from yearclass.arrays import Floats
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.random_effects import pool_random_effects


def replicates_of(
    null_fits: pd.DataFrame, key: dict[str, str], stocks: pd.Series
) -> tuple[Floats, Floats] | None:
    """eta1 and its SE, with a row a replicate and a column a stock. None if none were simulated."""
    wanted = (null_fits["model"] == key["model"]) & (null_fits["estimator"] == key["estimator"])
    if not wanted.any():
        return None
    simulated = null_fits[wanted].set_index("stock").loc[stocks]
    eta1, se = (np.column_stack(simulated[name].tolist()) for name in ("eta1", "eta1_se"))
    return eta1, se


def pool_null(
    outcome: Outcome, key: dict[str, str], fits: pd.DataFrame, null_fits: pd.DataFrame
) -> Floats | None:
    """Pool each replicate of the stocks in `fits` as the data were. Gives each one's tau2."""
    simulated = replicates_of(null_fits, key, fits["stock"])
    if simulated is None:
        return None
    eta1, se = simulated
    proper = np.isfinite(se)
    pools = {
        replicate + 1: pool_random_effects(eta1[replicate, kept], se[replicate, kept])
        for replicate, kept in enumerate(proper)
        if kept.sum() >= 2
    }
    if len(pools) < 2:
        outcome.exclude(
            None, "too_few_replicates", "no null for {model}, {estimator}".format(**key)
        )
        return None
    outcome.add(
        "variability_null_replicates",
        (
            {**key, "replicate": number, "k": pool.k, "estimate": pool.estimate, "tau2": pool.tau2}
            for number, pool in pools.items()
        ),
    )

    observed = pool_random_effects(fits["eta1"], fits["eta1_se"]).estimate
    null = np.array([pool.estimate for pool in pools.values()])
    # The data count as one more draw, so p is never 0.
    draws = np.append(null, observed)
    distances = np.abs(draws - draws.mean())
    low, high = np.quantile(null, [0.025, 0.975])
    summary = {
        "replicates": len(null),
        "estimate": observed,
        "null_mean": null.mean(),
        "null_sd": null.std(ddof=1),
        "null_low": low,
        "null_high": high,
        "p": np.mean(distances >= distances[-1]),
        "rejection_rate": np.mean(np.abs(eta1[proper]) > critical_value() * se[proper]),
    }
    outcome.add("variability_null", {**key, **summary})
    return np.array([pools[it + 1].tau2 if it + 1 in pools else np.nan for it in range(len(eta1))])


def null_mean(eta1: Floats, se: Floats, tau2: Floats) -> float:
    """The mean of the replicates' pools, for any choice of stocks, without finding tau2 again."""
    weights = np.nan_to_num(1 / (se**2 + tau2[:, None]))
    sums, totals = np.nansum(weights * eta1, axis=1), weights.sum(axis=1)
    return float(np.mean(sums[totals > 0] / totals[totals > 0])) if totals.any() else np.nan
