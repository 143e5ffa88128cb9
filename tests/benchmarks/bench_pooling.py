"""The pools against metafor and lme, and how their cost grows with stocks."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, run_r
from support.ricker_stocks import ricker_database
from yearclass.analyses.reproductive_rate.pool import pool_stocks
from yearclass.analyses.reproductive_rate.settings import ReproductiveRateSettings
from yearclass.pooling.influence import leave_one_out


def estimates(k):
    rng = np.random.default_rng(0)
    se = np.exp(rng.normal(0, 0.6, k))
    return rng.normal(0, np.hypot(se, 1)), se


def rates(database):
    return partial(pool_stocks, {}, database, ReproductiveRateSettings(), 1)


def measure():
    (y, se), database = estimates(145), ricker_database(36)
    with tempfile.TemporaryDirectory() as folder:
        pooled, stocks = Path(folder, "estimates.txt"), Path(folder, "stocks.csv")
        np.savetxt(pooled, np.c_[y, se])
        database.series.merge(database.stocks).to_csv(stocks)
        peers = map(float, run_r(Path(__file__).with_suffix(".R"), pooled, stocks).split())
    measurements = []
    jobs = {
        "Leave-one-out of 145 estimates, against metafor": partial(leave_one_out, y, se),
        "Mixed Ricker of 36 stocks, against lme": rates(database),
    }
    for (what, job), theirs in zip(jobs.items(), peers, strict=True):
        ours = cpu_seconds(job, 3)
        measurements.append(
            Measurement(what, theirs / ours, detail=f"{ours:.3f} s, {theirs:.2f} s")
        )
    growing = {
        "Leave-one-out": lambda k: partial(leave_one_out, *estimates(k)),
        "Mixed Ricker": lambda k: rates(ricker_database(k)),
    }
    for what, job in growing.items():
        small, large = (cpu_seconds(job(k), 2) for k in (800, 8000))
        what, detail = f"{what}, 8,000 stocks against 800", f"{large:.3f} s, {small:.3f} s"
        measurements.append(Measurement(what, large / small, "times the cost", None, 20, detail))
    return measurements
