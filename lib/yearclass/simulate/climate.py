"""The demo's sea temperature and wind, and what they do to survival."""

from pathlib import Path

import numpy as np

from yearclass.arrays import Floats
from yearclass.config.months import MONTHS
from yearclass.numerics.streams import stream
from yearclass.simulate.closed_loop.noise import autocorrelated
from yearclass.simulate.closed_loop.scenario import YEARS

WARMING = 0.005  # degrees a year
WRITTEN_FROM = 1950


def winter_warmth(seed: int) -> Floats:
    """For each year class, the anomaly from its November to the March after."""
    anomalies = _anomalies(seed)
    return np.hstack([anomalies[:-1, 10:], anomalies[1:, :3]]).mean(axis=1)


def write_demo(folder: Path, seed: int) -> None:
    """Laid out as NOAA's and NCAR's indices are. The wind has no effect."""
    degrees = 8 - 3 * np.cos(2 * np.pi * np.arange(-1, 11) / 12) + _anomalies(seed)
    degrees[-1, 3:] = -99.99
    wind = autocorrelated(stream(seed, "wind").normal(size=(1, len(degrees))), 0.4)[0]
    years = range(WRITTEN_FROM, YEARS[-1] + 2)
    rows = [f"{year}" + "".join(f"{it:7.2f}" for it in degrees[year - YEARS[0]]) for year in years]
    header = "Year" + "".join(name.rjust(7) for name in MONTHS)
    lines = ["Simulated sea temperature", header, *rows, ""]
    (folder / "sea_temperature.txt").write_text("\n".join(lines))
    (folder / "wind.txt").write_text("".join(f"{it} {wind[it - YEARS[0]]:6.2f}\n" for it in years))


def _anomalies(seed: int) -> Floats:
    """By year and month, to a year after the last year class."""
    shocks = stream(seed, "sea temperature").normal(size=(1, 12 * (len(YEARS) + 1)))
    warming = WARMING * (np.arange(len(YEARS) + 1) + YEARS[0] - 1990)
    return autocorrelated(shocks, 0.8).reshape(-1, 12) + warming[:, None]
