"""Differences between families, and slopes on a trait of species and on latitude."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from yearclass.analyses.catalog import declared, responses, schemas_of
from yearclass.analyses.comparisons.pool import pool_results
from yearclass.analyses.comparisons.settings import ComparisonsSettings
from yearclass.analyses.running import analyse
from yearclass.simulate.calibration.scoring import Score, coverage, false_alarms, power
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth
from yearclass.tables import core
from yearclass.tables.findings import LEVEL
from yearclass.tables.results import HeldResults, Results

SLOPE = 0.3
RATE: dict[str, dict[str, Any]] = {"reproductive_rate": {"errors": "ar1"}}
# Only what gives the responses.
OTHERS: dict[str, dict[str, Any]] = {
    "variability": {"models": [], "null_replicates": 0},
    "productivity": {"models": [], "trends_by": [], "forecast_years": 0, "null_replicates": 99},
    "recruitment_noise": {},
}


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    """Each test is taken alone: with Holm's adjustment for several, fewer claims are made."""
    scenario = Scenario(truth, stocks=150, eta1_sd=0.5)
    nothing = _fitted(scenario, seed, RATE | OTHERS)
    conditions = {
        "by family": _tests(nothing, by="family"),
        "on a trait of species": _tests(nothing, by="trait"),
        "on latitude": _tests(nothing, by="latitude"),
        "on latitude, with cluster: region": _tests(nothing, by="latitude", cluster="region"),
    }
    for condition, rows in conditions.items():
        for response, p in zip(rows["response"], rows["clustered_p"], strict=True):
            yield false_alarms(response, p < LEVEL, condition)
    real = _tests(_fitted(replace(scenario, trait_slope=SLOPE), seed, RATE), by="trait").iloc[0]
    condition = f"ln alpha rises {SLOPE} for an SD of a trait"
    yield power(real["response"], real["clustered_p"] < LEVEL, condition)
    ends = real["clustered_slope_low"], real["clustered_slope_high"]
    yield coverage(real["response"], ends[0], SLOPE, ends[1], condition)


def _fitted(scenario: Scenario, seed: int, analyses: dict[str, dict[str, Any]]) -> Results:
    database = simulate(scenario, seed).database()
    tables, schemas = database.selected_tables(), list(core.TABLES)
    for name, keys in analyses.items():
        tables |= analyse(name, declared(name).settings.model_validate(keys), seed, database)
        schemas += schemas_of(name)
    return HeldResults(tables, schemas)


def _tests(results: Results, **keys: Any) -> pd.DataFrame:
    settings = ComparisonsSettings.model_validate(keys)
    tests = pool_results(results, responses(), settings)["comparison_tests"]
    return tests.dropna(subset="clustered_p")
