"""Seine counts of two juvenile ages, with known density dependence."""

from pathlib import Path

import numpy as np
import pandas as pd

from yearclass.models.convexity.families import draw_survivors
from yearclass.numerics.streams import stream

CLUMPING = 3.5
# The abundance at age 0 that halves survival, in each area.
HALF_SURVIVAL = {"inner_fjord": 500.0, "outer_fjord": 900.0, "open_coast": np.inf}


def simulate_counts(years: int, half_survival: float, rng: np.random.Generator) -> pd.DataFrame:
    """Counts by calendar year: E[age 1 next year] = 0.3 x / (1 + x / half_survival)."""
    age0 = np.ceil(rng.gamma(1.3, 500, years + 1))
    expected = 0.3 * age0 / (1 + age0 / half_survival)
    age1 = draw_survivors("negative_binomial", expected, 1 / CLUMPING, 1, 1, rng)[0]
    counts = {"year": np.arange(2020 - years, 2020), "age0": age0[1:], "age1": age1[:-1]}
    return pd.DataFrame(counts).astype(int)


def write_demo(folder: Path, seed: int) -> None:
    areas = [
        simulate_counts(60, half, stream(seed, "convexity_demo", area)).assign(area=area)
        for area, half in HALF_SURVIVAL.items()
    ]
    pd.concat(areas).to_csv(folder / "seine_counts.csv", index=False, lineterminator="\n")
