"""Year classes that pass through two stages, with a known threshold in the first."""

from pathlib import Path

import numpy as np
import pandas as pd

from yearclass.numerics.streams import stream


def true_regime(sst: np.ndarray, wind: np.ndarray) -> np.ndarray:
    """True above the line: in windy years, and more readily in cold ones."""
    return wind > 0.8 * (sst - 5.5)


def simulate_year_classes(
    years: int, rng: np.random.Generator, switch: float = 1.0, sigma: float = 0.3
) -> pd.DataFrame:
    """Above the threshold, egg survival is lower and falls with density, both by `switch`.

    With `switch` 0 the first stage is additive. The second always is.
    """
    sst, wind = rng.normal(5.5, 0.6, years), rng.normal(0, 1, years)
    predators, eggs = rng.normal(0, 1, years), rng.normal(8, 0.9, years)
    crowding = switch * true_regime(sst, wind) * (1 + 1.2 * (eggs - 8))
    early = -3 - 0.1 * (eggs - 8) - 0.2 * wind - crowding + rng.normal(0, sigma, years)
    age0 = eggs + early
    late = -1 - 0.25 * (age0 - 4.5) - 0.4 * np.tanh(predators) + rng.normal(0, sigma, years)
    return pd.DataFrame(
        {
            "year_class": np.arange(2020 - years, 2020),
            "log_start": eggs,
            "log_survival": early,
            "log_age0": age0,
            "log_winter_survival": late,
            "sst": sst,
            "wind": wind,
            "predators": predators,
        }
    )


def write_demo(folder: Path, seed: int) -> None:
    table = simulate_year_classes(38, stream(seed, "survival_demo")).round(4)
    table.to_csv(folder / "stages.csv", index=False, lineterminator="\n")
