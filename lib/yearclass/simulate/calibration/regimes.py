"""The claims that productivity shifted, in one stock, in many and together; and the classes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.catalog import schemas_of
from yearclass.analyses.regimes.findings import find
from yearclass.analyses.regimes.pool import pool_stocks
from yearclass.analyses.regimes.settings import RegimesSettings
from yearclass.analyses.regimes.stocks import fit_stocks
from yearclass.models.curves.fit import checked_series
from yearclass.models.regimes.drivers import classify
from yearclass.numerics.streams import stream
from yearclass.simulate.calibration.scoring import (
    MOST_FOR_ONE_STOCK,
    Score,
    coverage,
    false_alarms,
    power,
    share,
)
from yearclass.simulate.closed_loop import Ocean, Scenario, simulate
from yearclass.simulate.closed_loop.ocean import simulate_stocks
from yearclass.simulate.closed_loop.scenario import YEARS, Truth
from yearclass.simulate.closed_loop.stocks import draw_stocks
from yearclass.tables import core
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import HeldResults, Results

COINCIDENCES = ("coincidence", "coincidence_within")
FORECASTS = ("forecast_drifting", "forecast_stepping")
STEP_SDS = 3


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    # A fifth of the usual database, with nearly as many stocks sharing each region's noise.
    usual = Scenario(truth, stocks=60, regions=3)
    yield from _without_shifts(usual, seed)
    long = replace(usual, stocks=30, regions=2, years=(50, 50), sigma_cv=0.0)
    yield from _with_shifts(long, seed)
    if seed % 4 == 0:  # power needs fewer databases than false alarms do
        yield from _with_one_date(usual, seed)
    if seed % 4 == 1:
        drifting = _examined(simulate(replace(usual, drift=0.3), seed), seed)[0]
        for name in ("share_shifted", *FORECASTS):
            yield power(name, drifting[name].supported, "a random walk of SD 0.3 in 60 stocks")
    if truth == "beverton_holt":
        flat = simulate(replace(usual, log_alpha=7.0, salmon_share=0.0), seed).series
        series = [(it["year"], it["spawners"], it["recruits"]) for _, it in flat.groupby("stock")]
        drivers = pd.Series([classify(checked_series(*it)).driver for it in series])
        yield from _classes(drivers, "recruits do not depend on spawners")


def _without_shifts(scenario: Scenario, seed: int) -> Iterator[Score]:
    findings, results = _examined(simulate(scenario, seed), seed, shift_years=2003)
    for name in ("share_shifted", *COINCIDENCES, *FORECASTS):
        yield false_alarms(name, _made(findings, name), "nothing there, in 60 stocks")
    stocks = results.table("regime_stocks")
    for claim, p in (("a stock shifted", "p_shift"), ("a shift in a named year", "p_named")):
        yield false_alarms(claim, stocks[p].dropna() <= LEVEL, most=MOST_FOR_ONE_STOCK)
    moved = stocks["p_shift_recruits"] <= LEVEL
    yield share("mean recruitment shifted", moved, "fishing, with constant productivity")
    yield from _classes(stocks["driver"], "recruits depend on spawners")


def _with_shifts(scenario: Scenario, seed: int) -> Iterator[Score]:
    """Half rise and half fall. Fishing suits the lower regime, so no stock is driven extinct."""
    random = stream(seed, "regimes", "unrelated dates")
    stocks = draw_stocks(scenario, random)
    dates = stocks["first_year"] + random.integers(20, 31, len(stocks))
    rises = random.random(len(stocks)) < 0.5
    higher = (dates.to_numpy()[:, None] <= YEARS) == rises[:, None]
    size = STEP_SDS * scenario.sigma
    ocean = simulate_stocks(stocks, scenario, random, np.where(higher, size, 0.0))
    findings, results = _examined(ocean, seed)
    for name in COINCIDENCES:
        yield false_alarms(name, _made(findings, name), "30 stocks shift at unrelated dates")
    condition = f"a step of {STEP_SDS} SD in 50 years"
    yield power("a stock shifted", results.table("regime_stocks")["p_shift"] <= LEVEL, condition)
    for name in ("share_shifted", *FORECASTS):
        yield power(name, findings[name].supported, f"{condition}, in 30 stocks")

    regimes = results.table("regimes").query("series == 'productivity'").dropna(subset="step")
    truth = stocks[["stock", "log_alpha"]].assign(date=dates, rise=size * rises)
    later = regimes.drop_duplicates("stock", keep=False).merge(truth, on="stock")
    low, high = later["first_year_low"], later["first_year_high"]
    yield coverage("a shift's date", low, later["date"], high, condition)
    if scenario.truth == "ricker":
        level = later["log_alpha"] + later["rise"]
        yield coverage(
            "a regime's level", later["level_low"], level, later["level_high"], condition
        )


def _with_one_date(scenario: Scenario, seed: int) -> Iterator[Score]:
    random = stream(seed, "regimes", "one date")
    stocks, year = draw_stocks(scenario, random), int(random.integers(1995, 2005))
    shift = np.where(year <= YEARS, 2 * scenario.sigma, 0.0)
    ocean = simulate_stocks(stocks, scenario, random, shift)
    findings = _examined(ocean, seed, forecast_years=0)[0]
    for name in COINCIDENCES:
        yield power(name, _made(findings, name), "60 stocks rise by 2 SD in one year")


def _examined(ocean: Ocean, seed: int, **settings: Any) -> tuple[dict[str, Finding], Results]:
    """With the default settings, but for the one finding that needs a cluster."""
    database, keys = ocean.database(), RegimesSettings(null_replicates=199, **settings)
    fits, schemas = fit_stocks(database, keys, seed), (*core.TABLES, *schemas_of("regimes"))
    plain, by_region = (
        HeldResults(fits | pool_stocks(fits, database, it, seed), schemas)
        for it in (keys, keys.model_copy(update={"cluster": "region"}))
    )
    return {it.finding: it for it in (*find(by_region), *find(plain))}, plain


def _made(findings: dict[str, Finding], name: str) -> bool:
    """With under two shifts, coincidence is not tested."""
    return name in findings and bool(findings[name].supported)


def _classes(drivers: pd.Series, condition: str) -> Iterator[Score]:
    for name in ("spawners", "environment", "unclear"):
        yield share(f"class {name}", drivers == name, condition)
