"""The claim that survival between two ages falls with density, from a survey's noisy counts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.numerics.streams import stream
from yearclass.simulate.calibration.scoring import Score, examine_table, false_alarms, power
from yearclass.simulate.closed_loop.noise import autocorrelated
from yearclass.simulate.closed_loop.scenario import Truth

COHORTS, AREAS, MEAN = 40, 3, 500
SHARED = 0.5  # of the variance, between areas, of year-class strength and of survival


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    keys = {"start": "start", "end": "end", "df": 2, "bootstrap": 0}
    for crowding in (0, 1):
        table = _counts(truth, crowding, stream(seed, "counts"))
        studies = {
            f"{COHORTS} cohorts": examine_table(
                "convexity", table.query("area == 0"), seed, **keys
            ),
            f"{AREAS} areas that share cohorts": examine_table(
                "convexity", table, seed, series="area", **keys
            ),
        }
        for condition, found in studies.items():
            made = bool(found["convexity"].supported)
            if crowding:
                yield power("convexity", made, f"survival halved at the median, {condition}")
            else:
                yield false_alarms("convexity", made, condition)


def _counts(truth: Truth, crowding: float, random: np.random.Generator) -> pd.DataFrame:
    def varying(sd: float) -> np.ndarray:
        shared, own = random.normal(size=COHORTS), random.normal(size=(AREAS, COHORTS))
        return np.exp(sd * autocorrelated(SHARED**0.5 * shared + (1 - SHARED) ** 0.5 * own, 0.3))

    start = varying(0.8)
    density = crowding * start
    survival = 0.3 * varying(0.3) * (2.0**-density if truth == "ricker" else 1 / (1 + density))
    seen = MEAN * start * np.exp(random.normal(0, 0.2, (2, AREAS, COHORTS)))
    area, year = np.indices(start.shape).reshape(2, -1)
    counts = {"start": random.poisson(seen[0]), "end": random.poisson(seen[1] * survival)}
    columns = {name: it.ravel() for name, it in counts.items()}
    return pd.DataFrame({"area": area, "year": 1980 + year} | columns)
