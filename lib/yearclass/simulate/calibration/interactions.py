"""The surrogate test of a driver, on 14 stocks that share it and share their regions' noise."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.effects import weigh_drivers
from yearclass.analyses.interactions.findings import find
from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.interactions.tables import TABLES
from yearclass.analyses.outcomes import Outcome
from yearclass.numerics.streams import stream
from yearclass.simulate.calibration.scoring import Score, coverage, false_alarms, power
from yearclass.simulate.closed_loop import Ocean, Scenario, simulate
from yearclass.simulate.closed_loop.noise import autocorrelated
from yearclass.tables.findings import Finding
from yearclass.tables.results import HeldResults

STOCKS, EFFECT, LEAST_POWER, SURROGATES = 14, 0.2, 0.8, 399
LIKENESS = 0.6  # the correlation of an idle driver with the one that acts
NULLS: dict[str, dict[str, Any]] = {
    "a trending, autocorrelated driver": {},
    "effects of SD 0.15 that average zero": {"driver_effect_sd": 0.15},
    "a slow driver, and one region that shares 60% of its noise": {
        "driver_rho": 0.9,
        "regions": 1,
        "regional_share": 0.6,
    },
    "productivity that trends and drifts in two regions": {
        "driver_trend_share": 0.6,
        "regions": 2,
        "trend": -0.2,
        "drift": 0.1,
    },
}


def trial(truth: Any, seed: int) -> Iterator[Score]:
    for condition, keys in NULLS.items():
        ocean = simulate(Scenario(truth, STOCKS, **keys), seed)
        found = _findings(ocean, ocean.driver.to_frame(), seed)
        yield false_alarms("driver", found["driver"].supported, condition)

    # Several oceans, because 100 would give the power only to within 8 points.
    for each in range(seed, seed + 3):
        ocean = simulate(Scenario(truth, STOCKS, driver_effect=EFFECT), each)
        acting = _findings(ocean, ocean.driver.to_frame(), each)["driver"]
        condition = f"{EFFECT} a standard deviation in {STOCKS} stocks"
        yield power("driver", acting.supported and acting.estimate > 0, condition, LEAST_POWER)
        yield coverage("driver", acting.ci_low, EFFECT, acting.ci_high)

    shocks = stream(seed, "idle driver").normal(size=(1, len(ocean.driver)))
    idle = LIKENESS * ocean.driver + np.sqrt(1 - LIKENESS**2) * autocorrelated(shocks, 0.6)[0]
    table = ocean.driver.to_frame().assign(idle=idle)
    found = _findings(ocean, table, seed, products=[["driver", "idle"]])
    yield false_alarms("driver", found["idle"].supported, "beside a like driver that acts")
    yield false_alarms("product", found["driver:idle"].supported, "one of its factors acts")


def _findings(ocean: Ocean, drivers: pd.DataFrame, seed: int, **keys: Any) -> dict[str, Finding]:
    """The posteriors decide no claim, so they are not sampled."""
    database, outcome = ocean.database(), Outcome("interactions", "simulated")
    with TemporaryDirectory() as folder:
        drivers.to_csv(path := Path(folder, "drivers.csv"))
        keys |= {"driver": list(drivers), "covariates": {"path": path}, "scale": "mean"}
        settings = InteractionStudy.model_validate(keys | {"surrogates": SURROGATES})
        study = gather(database, settings, outcome, "simulated", seed)
    weigh_drivers(outcome, study, database.stocks, vary=False)
    return {it.finding: it for it in find(HeldResults(outcome.tables(), TABLES))}
