"""The pooling job: how many stocks shifted, whether together, and which forecasts did best."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Numbers, Pools
from yearclass.analyses.regimes.settings import RegimesSettings
from yearclass.analyses.regimes.tables import POOLED, STOCKS
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.chance import beyond_chance
from yearclass.pooling.coincidence import coincidence
from yearclass.tables.findings import LEVEL

Pool = Callable[[pd.DataFrame], Numbers]


def pool_stocks(parts: Parts, database: Database, settings: RegimesSettings, seed: int) -> Tables:
    outcome = Outcome("regimes")
    if not len(parts.get("fits", ())):
        return outcome.tables()
    pools, fits = Pools(outcome, database.stocks, settings), parts["fits"]
    counted = pools.counted(fits)
    fits = fits.assign(counted=fits["stock"].isin(counted["stock"]))
    outcome.add(STOCKS.name, fits.filter([it.name for it in STOCKS.columns]))

    def add(quantity: str, pool: Pool, within: str | None = None) -> None:
        with outcome.attempt(part=quantity):
            numbers = {**pool(counted), "quantity": quantity, "within": within}
            row = {it.name: numbers.get(it.name, np.nan) for it in POOLED.columns}
            outcome.add(POOLED.name, row | {"k": numbers.get("k", len(counted))})
            if quantity != "stepping_over_drifting":
                pools.vary(quantity, fits, pool)

    add("share_shifted", _share_shifted)
    add("share_spawner_driven", lambda rows: {"estimate": (rows["driver"] == "spawners").mean()})
    if settings.forecast_years:
        for model in ("drifting", "stepping"):
            add(f"forecast_{model}", partial(_mean_gain, pools, f"gain_{model}"))
        add("stepping_over_drifting", partial(_mean_gain, pools, "gain_stepping - gain_drifting"))
    add("coincidence", partial(_coincidence, settings, seed, None))
    if settings.cluster:
        groups = database.stocks.set_index("stock", drop=False)[settings.cluster]
        add("coincidence_within", partial(_coincidence, settings, seed, groups), settings.cluster)
    return outcome.tables()


def _share_shifted(rows: pd.DataFrame) -> Numbers:
    shifted = int((rows["p_shift"] <= LEVEL).sum())
    return beyond_chance(shifted, rows["alarms"].tolist()) | {"power": rows["power"].mean()}


def _mean_gain(pools: Pools, gain: str, rows: pd.DataFrame) -> Numbers:
    # A gain has no error of its own, so all the scatter is left to the random effects.
    gains = rows.assign(estimate=rows.eval(gain), se=1e-3).dropna(subset="estimate")
    return {**pools.mean(gains), "null": 0.0}


def _coincidence(
    settings: RegimesSettings, seed: int, groups: pd.Series | None, rows: pd.DataFrame
) -> Numbers:
    group = rows["stock"].map(groups) if groups is not None else 0
    shifts = rows.assign(group=group).explode("dates").dropna(subset=["dates", "group"])
    if (k := shifts["stock"].nunique()) < 2:
        raise Declined("too_few_shifts", f"{k} of 2 stocks needed")
    found = coincidence(
        shifts["dates"].to_numpy(np.int64),
        shifts["possible_dates"].tolist(),
        shifts["stock"].factorize()[0],
        shifts["group"].factorize()[0],
        settings.null_replicates,
        stream(seed, "regimes", "coincidence"),
    )
    # False alarms coincide wherever noise is shared, so the shifts must first be shown to be real.
    p = max(found.p, _share_shifted(rows)["p"])
    numbers = {"estimate": found.pairs, "null": found.expected, "p": p}
    return numbers | {"k": k, "replicates": settings.null_replicates}
