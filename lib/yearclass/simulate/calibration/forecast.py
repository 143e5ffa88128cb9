"""The claim that a predator's effect switched on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.numerics.streams import stream
from yearclass.simulate.calibration.scoring import Score, examine_table, false_alarms, power
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth

YEARS, STEP = 35, 1.0
KEYS = {"response": "recruits", "linear": ["index"], "after_threshold": ["predator"]}


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    """A survey sees a fished stock's year classes, with an error as large as their own spread."""
    series = simulate(Scenario(truth, stocks=1, years=(YEARS, YEARS), salmon_share=0), seed).series
    random, recruits = stream(seed, "survey"), np.log(series["recruits"])
    table = pd.DataFrame(
        {
            "year": series["year"],
            "index": np.log(series["true_recruits"]) + random.normal(0, 0.7, YEARS),
            "predator": 1 + np.cumsum(random.normal(0, 0.02, YEARS)),
        }
    )
    for step in (0, STEP):
        table["recruits"] = recruits - step * table["predator"] * (table.index > YEARS // 2)
        found = examine_table("forecast", table, seed, **KEYS, bootstrap=99, hindcast=0)
        made = "threshold" in found and bool(found["threshold"].supported)
        if step:
            yield power("threshold", made, f"ln R falls by {STEP:g} half way through {YEARS} years")
        else:
            yield false_alarms("threshold", made, f"{YEARS} years of a fished stock")
