"""The shift test against the same search in R, and both analyses on 800 simulated stocks."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measurement, cpu_seconds, run_r
from support.serial_noise import noise
from yearclass.analyses.catalog import declared
from yearclass.analyses.running import analyse
from yearclass.models.regimes.shifts import PHIS, ShiftSearch
from yearclass.simulate.closed_loop import Scenario, simulate

YEARS, REPLICATES = np.arange(50), 499


def measure():
    return [*_against_r(), _whole("regimes", 60), _whole("recruitment_noise")]


def _against_r():
    random = np.random.default_rng(1)
    spawners = np.exp(noise(random, YEARS, 0.9))
    series = np.transpose([noise(random, YEARS, 0.45) for _ in range(REPLICATES + 1)])
    design = np.column_stack([np.ones(len(YEARS)), spawners])

    def test():
        return ShiftSearch(YEARS, design, series[:, 0], 6).test(REPLICATES, random)

    ratio, ours = test().likelihood_ratio, cpu_seconds(test, 20)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        rows = pd.DataFrame({"year": YEARS, "spawners": spawners}).join(pd.DataFrame(series))
        rows.to_csv(path, index=False)
        printed = run_r(Path(__file__).with_name("regimes_search.R"), path, *PHIS)
    ways = {"a regression for each set of dates": 50, "our own algebra, vectorized": None}
    answers = np.array(printed.split(), float).reshape(2, 2)
    for (way, target), (theirs, seconds) in zip(ways.items(), answers, strict=True):
        assert abs(theirs - ratio) < 1e-6, (theirs, ratio)
        seconds *= REPLICATES + 1
        yield Measurement(
            f"Shift test of 50 years and {REPLICATES} draws against R, with {way}",
            seconds / ours,
            at_least=target,
            detail=f"{1e3 * ours:.1f} ms; {1e3 * seconds:,.0f} ms",
        )


def _whole(analysis, most=None):
    settings = declared(analysis).settings()
    small, large = (simulate(Scenario(stocks=it), 1).database() for it in (5, 800))
    analyse(analysis, settings, 1, small)  # compiles
    seconds = cpu_seconds(lambda: analyse(analysis, settings, 1, large))
    return Measurement(f"`{analysis}` on 800 stocks", seconds, "CPU seconds", at_most=most)
