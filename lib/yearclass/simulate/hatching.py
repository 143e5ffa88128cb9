"""Larval surveys with a known hatch-date model."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from yearclass.arrays import Floats
from yearclass.models.hatching.design import HatchData
from yearclass.models.hatching.inputs import day_zero, window_means
from yearclass.models.hatching.survival import log_survival, working
from yearclass.numerics.streams import stream

# Table 1 of Chan, Zhang and Bailey (2010), and their years.
TRUTH = {"lambda": 0.0801, "gamma": 2.18, "psi": 1.89, "phi": 0.466}
INTERVENTION_YEAR = 1989
YEARS = np.array([1981, 1983, *range(1985, 2002)])
# The paper gives neither of these as numbers. This much noise gives its standard errors.
SIGMA = 1.0
EFFECTS: dict[str, Callable[[Floats], Floats]] = {
    "old": lambda day: 7.5 - ((day - 112) / 16) ** 2 / 2,
    "young": lambda day: 5.5 - ((day - 120) / 20) ** 2 / 2,
    "pdo": lambda day: -0.1 - ((day - 115) / 45) ** 2,
    "sst_before": lambda x: -0.5 * x,
    "wind_before": lambda x: -0.3 * np.tanh(x),
    "transport_after": lambda x: 0.2 * x - 0.3 * x**2,
    "sst_after": lambda x: 0.6 * np.tanh(x),
    "wind_after": lambda x: -0.3 * x,
}


@dataclass(frozen=True)
class SimulatedLarvae:
    data: HatchData
    yearly: pd.DataFrame
    daily: pd.DataFrame


def simulate_hatching(
    rng: np.random.Generator, survey_spread: int = 6, psi: float = TRUTH["psi"]
) -> SimulatedLarvae:
    """Equation 4, with a survey each year within `survey_spread` days of 27 May."""
    count = len(YEARS)
    catch_day = 147 + rng.integers(-survey_spread, survey_spread + 1, count)
    spans = [
        np.arange(first, last + 1)
        for first, last in zip(
            rng.integers(80, 105, count), catch_day - rng.integers(2, 9, count), strict=True
        )
    ]
    member = np.repeat(np.arange(count), [len(span) for span in spans])
    year, hatch_day = YEARS[member], np.concatenate(spans)
    age = catch_day[member] - hatch_day
    yearly = pd.DataFrame(
        {
            "year": YEARS,
            "spawners_kt": rng.lognormal(5.8, 0.3, count).round(1),
            "old": rng.uniform(0.05, 0.5, count).round(3),
            "pdo": rng.normal(0, 0.9, count).round(2),
        }
    )
    yearly.insert(3, "young", (1 - yearly["old"]).round(3))

    days = day_zero(YEARS)[:, None] + np.arange(45, 161)
    daily = pd.DataFrame({"date": days.ravel().astype("datetime64[D]")})
    for name, memory, spread in (("sst", 0.97, 0.8), ("wind", 0.7, 2.0), ("transport", 0.9, 1.0)):
        noise = rng.normal(0, spread * np.sqrt(1 - memory**2), (count, 300))
        daily[name] = lfilter([1], [1, -memory], noise)[:, -days.shape[1] :].ravel().round(2)
    hatched = day_zero(year) + hatch_day
    windows = {"before": (hatched - 30, hatched - 1), "after": (hatched, hatched + age)}
    smooths = {
        f"{name}_{when}": window_means(days.ravel(), daily[name].to_numpy(), *windows[when])
        for name, when in (term.split("_") for term in EFFECTS if "_" in term)
    }

    by_row = {name: yearly[name].to_numpy()[member] for name in yearly}
    theta = working(TRUTH["lambda"], TRUTH["gamma"], psi, TRUTH["phi"])
    log_biomass = np.log(by_row["spawners_kt"])
    mean = log_biomass + log_survival(theta, age, year - INTERVENTION_YEAR)[0]
    mean += sum(by_row[name] * EFFECTS[name](hatch_day) for name in ("old", "young", "pdo"))
    mean += sum(EFFECTS[name](x) for name, x in smooths.items())
    data = HatchData(
        year,
        hatch_day.astype(float),
        age.astype(float),
        rng.normal(mean, SIGMA),
        log_biomass,
        groups={name: by_row[name] for name in ("old", "young")},
        varying={"pdo": by_row["pdo"]},
        smooths=smooths,
    )
    return SimulatedLarvae(data, yearly, daily)


def write_demo(folder: Path, seed: int) -> None:
    """Larvae by catch date and age, with two planted outliers, and the yearly and daily tables."""
    simulated = simulate_hatching(stream(seed, "hatching"))
    data = simulated.data
    caught = day_zero(data.year) + (data.hatch_day + data.age).astype(int)
    abundance = np.exp(data.log_abundance)
    abundance[[150, 700]] /= 500
    larvae = pd.DataFrame(
        {"catch_date": caught.astype("datetime64[D]"), "age_days": data.age, "abundance": abundance}
    )
    tables = {"larvae": larvae, "spawning": simulated.yearly, "daily_ocean": simulated.daily}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")
