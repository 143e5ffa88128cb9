"""Everything that can be done one stock at a time."""

from typing import Any

from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.pools import with_made_years
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.tables import SERIAL
from yearclass.arrays import Floats, Integers
from yearclass.database import Database, StockData
from yearclass.models.variability.fit import (
    VariabilityFit,
    fit_variability,
    require_scatter,
    simulate_null,
)
from yearclass.models.variability.serial import SerialFit, fit_serial, simulate_serial_null
from yearclass.models.variability.series import scale_series
from yearclass.numerics.streams import stream


def fit_stocks(database: Database, settings: VariabilitySettings, seed: int) -> Tables:
    """`variability_fits` and `exclusions`, with two unpublished tables for the pool.

    Those are `scaled_series` and `null_fits`, whose cells are arrays.
    """
    outcome, longer = Outcome("variability"), with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            _fit_stock(outcome, stock, longer.get(stock.id), settings, seed)
    return outcome.tables()


def _fit_stock(
    outcome: Outcome,
    stock: StockData,
    all_years: StockData | None,
    settings: VariabilitySettings,
    seed: int,
) -> None:
    series = scale_series(
        stock.spawners, stock.recruits, settings.min_pairs, settings.min_spawner_ratio
    )
    require_scatter(series)
    names = {"stock": stock.id, "species": stock.info.get("species")}
    outcome.add("scaled_series", {"stock": stock.id, **vars(series)})

    pairs = _pairs(stock)
    serial = fit_serial(*pairs)
    row = names | SERIAL | {"n": len(series.spawners)} | _columns(serial)
    if all_years and (twin := fit_serial(*_pairs(all_years))).ok:
        row |= {"eta1_all_years": twin.eta1, "eta1_se_all_years": twin.eta1_se}
    outcome.add("variability_fits", row)
    if settings.null_replicates and serial.ok:
        rng = stream(seed, "variability", stock.id, SERIAL["estimator"])
        eta1, se = simulate_serial_null(*pairs, serial.phi, settings.null_replicates, rng)
        outcome.add("null_fits", {"stock": stock.id, **SERIAL, "eta1": eta1, "eta1_se": se})

    for model in dict.fromkeys(settings.models):
        for fit in fit_variability(series, model).values():
            outcome.add("variability_fits", names | _columns(fit))
        if settings.null_replicates and model in settings.null_models:
            rng = stream(seed, "variability", stock.id, model)
            null = simulate_null(series, model, settings.null_replicates, rng)
            for estimator, (eta1, se) in null.items():
                key = {"stock": stock.id, "model": model, "estimator": estimator}
                outcome.add("null_fits", {**key, "eta1": eta1, "eta1_se": se})


def _pairs(stock: StockData) -> tuple[Integers, Floats, Floats]:
    both = (stock.spawners > 0) & (stock.recruits > 0)
    return stock.years[both], stock.spawners[both], stock.recruits[both]


def _columns(fit: SerialFit | VariabilityFit) -> dict[str, Any]:
    return vars(fit) | {"status": "ok" if fit.ok else "failed", "flags": ";".join(fit.flags)}
