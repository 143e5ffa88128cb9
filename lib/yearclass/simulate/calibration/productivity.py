"""The claims that productivity changed: in one stock, in many, and in one direction."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yearclass.simulate.calibration.scoring import (
    MOST_FOR_ONE_STOCK,
    Score,
    coverage,
    examine,
    false_alarms,
    power,
)
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

STEP, TREND = -float(np.log(2)), -0.2


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    def found(scenario: Scenario) -> tuple[dict[str, Finding], Results]:
        database = simulate(scenario, seed).database()
        quick = {"models": [], "trends_by": [], "forecast_years": 0, "null_replicates": 199}
        return examine("productivity", database, seed, **quick)

    def changed(results: Results) -> np.ndarray:
        return results.table("productivity_changes")["p_beyond_noise"].to_numpy() <= LEVEL

    # A third of the usual database, with as many stocks sharing each region's noise.
    scenario = Scenario(truth, stocks=100, regions=4)
    findings, results = found(scenario)
    condition = f"nothing there, in {scenario.stocks} stocks"
    for name in ("share_changed", "trend"):
        yield false_alarms(name, findings[name].supported, condition)
    yield false_alarms("a stock changed", changed(results), most=MOST_FOR_ONE_STOCK)
    depensation = results.table("productivity_depensation")["p_depensation"] > 0.975
    yield false_alarms("a stock has depensation", depensation, most=MOST_FOR_ONE_STOCK)

    # To save time, half the databases have each kind of change.
    if seed % 2:
        findings, results = found(replace(scenario, step=STEP))
        yield power("a stock changed", changed(results), "a halving")
        condition = f"a halving in all of {scenario.stocks} stocks"
        yield power("share_changed", findings["share_changed"].supported, condition)
    else:
        trend = found(replace(scenario, trend=TREND))[0]["trend"]
        condition = f"{TREND} a decade in {scenario.stocks} stocks"
        yield power("trend", trend.supported and trend.estimate < 0, condition)
        yield coverage("trend", trend.ci_low, TREND, trend.ci_high, condition)
