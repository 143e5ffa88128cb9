"""From the stocks' fits to species estimates and overall answers."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Row, Tables
from yearclass.analyses.pools import Pools
from yearclass.analyses.variability.null import null_mean, pool_null, replicates_of
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.tables import CLUSTERED, POOLED, SERIAL
from yearclass.arrays import Floats
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.memo import recall
from yearclass.models.variability.series import ESTIMATORS, ScaledSeries
from yearclass.pooling.bias import against_bias
from yearclass.pooling.influence import leave_one_out
from yearclass.pooling.random_effects import (
    Estimate,
    pool_inverse_variance,
    pool_random_effects,
    shrink,
    wald,
)
from yearclass.pooling.species_variability.fit import fit_species
from yearclass.pooling.two_level import pool_two_level

POOLED_COLUMNS = {column.name for column in POOLED.columns}
TWO_LEVEL_NAMES = {"tau2_group": "tau2", "tau2_within": "tau2_stock"}


def pool_stocks(
    parts: Parts, database: Database, settings: VariabilitySettings, seed: int
) -> Tables:
    """The pooled tables, from what `fit_stocks` gave for all the batches."""
    outcome = Outcome("variability")
    if "scaled_series" not in parts:
        outcome.exclude(None, "no_stocks", "no stock could be fitted, so nothing is pooled")
        return outcome.tables()
    pools = Pools(outcome, database.stocks, settings)
    entries = parts["variability_fits"].query("status == 'ok'")
    fits = pools.counted(entries)
    null_fits = parts.get("null_fits", pd.DataFrame(columns=["model", "estimator"]))
    _pool_serial(outcome, pools, _serial(fits), _serial(entries), null_fits)
    series = {
        row["stock"]: ScaledSeries(row["spawners"], row["survival"])
        for row in parts["scaled_series"].to_dict("records")
    }

    mixed: dict[str, dict[str, Row]] = {}
    for model, estimator in product(dict.fromkeys(settings.models), ESTIMATORS):
        key = {"model": model, "estimator": estimator}
        rows = fits[(fits["model"] == model) & (fits["estimator"] == estimator)]
        if estimator == "ml":
            mixed[model] = _fit_each_species(rows, series, model, settings.min_mixed_stocks)
            outcome.add("variability_species_mixed", mixed[model].values())
        outcome.add("variability_pooled", (key | row for row in _pool(rows, mixed[model])))
        if len(rows) >= 2:
            outcome.add("variability_stocks", _places_in_pool(rows))
            pool_null(outcome, key, rows, null_fits)
    return outcome.tables()


def _serial(fits: pd.DataFrame) -> pd.DataFrame:
    return fits[fits["estimator"] == SERIAL["estimator"]]


def _pool_serial(
    outcome: Outcome,
    pools: Pools,
    fits: pd.DataFrame,
    entries: pd.DataFrame,
    null_fits: pd.DataFrame,
) -> None:
    """The finding's pool, and how it moves. `fits` are the `entries` that count."""
    plain = _overall("stocks_reml", pool_random_effects, *fits[["eta1", "eta1_se"]].to_numpy().T)
    outcome.add("variability_pooled", SERIAL | plain)
    if len(fits) < 2:
        return
    outcome.add("variability_stocks", _places_in_pool(fits))
    tau2 = pool_null(outcome, SERIAL, fits, null_fits)

    def tested(rows: pd.DataFrame) -> dict[str, Any]:
        mean, simulated = (
            pools.mean(rows, "eta1", "eta1_se"),
            replicates_of(null_fits, SERIAL, rows["stock"]),
        )
        bias = null_mean(*simulated, tau2) if simulated and tau2 is not None else np.nan
        return {**mean, **against_bias(mean["estimate"], mean["se"], mean["df"], bias)}

    row = {"method": CLUSTERED, "group": "overall", "status": "ok", "flags": ""}
    row |= {name: value for name, value in tested(fits).items() if name in POOLED_COLUMNS}
    outcome.add("variability_pooled", SERIAL | row)
    pools.vary("eta1", entries, lambda rows: (it := tested(rows)) | {"p": it["p_null"]})


def _fit_each_species(
    fits: pd.DataFrame, series: Mapping[str, ScaledSeries], model: str, fewest: int
) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for species, stocks in fits.groupby("species")["stock"]:
        if len(stocks) >= fewest:
            arrays = (
                it for stock in stocks for it in (series[stock].spawners, series[stock].survival)
            )
            row = recall(_species_row, model, *arrays)
            rows[str(species)] = {"species": species, "model": model, "stocks": len(stocks), **row}
    return rows


def _species_row(model: str, *arrays: Floats) -> Row:
    """The arrays are each stock's spawners and then its survival."""
    try:
        fit = fit_species(list(map(ScaledSeries, arrays[::2], arrays[1::2])), model)
    except Declined as error:
        return {"status": "failed", "flags": error.reason}
    return vars(fit) | {"status": "ok", "flags": ";".join(fit.flags)}


def _pool(fits: pd.DataFrame, mixed: Mapping[str, Row]) -> Iterator[dict[str, Any]]:
    """The rows of every method, for one curve and estimator."""
    eta1, se = fits["eta1"].to_numpy(), fits["eta1_se"].to_numpy()
    yield _overall("stocks_reml", pool_random_effects, eta1, se)
    adjusted = partial(pool_random_effects, knapp_hartung=True)
    yield _overall("stocks_reml_knapp_hartung", adjusted, eta1, se)

    known = fits.dropna(subset="species")
    flags = "stocks_without_species" if len(known) < len(fits) else ""
    eta1, se = known["eta1"].to_numpy(), known["eta1_se"].to_numpy()
    nested = partial(pool_two_level, groups=known["species"].factorize(sort=True)[0])
    yield _overall("stocks_within_species_reml", nested, eta1, se, flags)

    weighted = [
        _species(str(species), "weighted", len(rows), pool_inverse_variance(eta1[rows], se[rows]))
        for species, rows in sorted(known.groupby("species").indices.items())
    ]
    methods = {
        "species_weighted_then_reml": weighted,
        "species_mixed_then_reml": [_prefer(mixed.get(row["group"]), row) for row in weighted],
    }
    for method, estimates in methods.items():
        yield from ({"method": method, **row} for row in estimates)
        eta1, se = (np.array([row[name] for row in estimates]) for name in ("estimate", "se"))
        yield _overall(method, pool_random_effects, eta1, se, flags)


def _overall(
    method: str, pool: Callable[..., Estimate], eta1: np.ndarray, se: np.ndarray, flags: str = ""
) -> dict[str, Any]:
    row = {"method": method, "group": "overall", "k": len(eta1), "status": "ok", "flags": flags}
    try:
        return row | _columns(pool(eta1, se))
    except Declined as error:
        return row | {"status": "failed", "flags": ";".join(filter(None, (error.reason, flags)))}


def _species(name: str, basis: str, k: int, estimate: Estimate, flags: str = "") -> dict[str, Any]:
    # Both bases assume one eta1 for the species, so there is no variance to predict from.
    numbers = _columns(estimate) | dict.fromkeys(("tau2", "pi_low", "pi_high"), np.nan)
    return numbers | {"group": name, "basis": basis, "k": k, "status": "ok", "flags": flags}


def _prefer(mixed: Row | None, weighted: dict[str, Any]) -> dict[str, Any]:
    if mixed is None:
        return weighted
    if mixed["status"] == "failed":
        return weighted | {"flags": "mixed_fit_failed"}
    estimate = wald(mixed["eta1"], mixed["eta1_se"])
    return _species(mixed["species"], "mixed", mixed["stocks"], estimate, mixed["flags"])


def _columns(estimate: Estimate) -> dict[str, Any]:
    renamed = {TWO_LEVEL_NAMES.get(name, name): value for name, value in vars(estimate).items()}
    return {name: value for name, value in renamed.items() if name in POOLED_COLUMNS}


def _places_in_pool(fits: pd.DataFrame) -> pd.DataFrame:
    eta1, se = fits["eta1"].to_numpy(), fits["eta1_se"].to_numpy()
    pooled = pool_random_effects(eta1, se)
    shrunken, precision = shrink(eta1, se, pooled), 1 / (se**2 + pooled.tau2)
    places = fits[["stock", "model", "estimator"]].assign(
        weight=precision / precision.sum(),
        eta1_shrunken=shrunken.estimate,
        eta1_shrunken_se=shrunken.se,
    )
    if len(fits) < 3:
        return places
    without = leave_one_out(eta1, se)
    return places.assign(
        estimate_without=without.estimate, se_without=without.se, tau2_without=without.tau2
    )
