"""Heteroscedastic Ricker fits against nlme::gls, on the thesis's stocks where they are at hand."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.harness import Measurement, cpu_seconds, run_r
from support.real_data import SHARED, myers_database
from support.variable_stocks import simulate_stock
from yearclass.models.variability.fit import fit_variability
from yearclass.models.variability.series import scale_series
from yearclass.numerics.streams import stream


def stocks():
    listing = SHARED / "data/myers_thesis_stocks.csv"
    if not listing.exists():
        drawn = (simulate_stock(stream(1, stock), 30, -1.0) for stock in range(145))
        return "simulated", [scale_series(*pairs, min_spawner_ratio=1) for pairs in drawn]
    chosen = myers_database().select(list(pd.read_csv(listing)["stock"]))
    return "thesis", [scale_series(stock.spawners, stock.recruits) for stock in chosen]


def measure():
    kind, series = stocks()
    fit_variability(series[0])  # compiles
    ours = cpu_seconds(lambda: [fit_variability(stock) for stock in series])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stocks.csv")
        frames = (pd.DataFrame({"stock": id_, **vars(stock)}) for id_, stock in enumerate(series))
        pd.concat(frames).to_csv(path, index=False)
        theirs = float(run_r(Path(__file__).with_name("variability_gls.R"), path))
    each = 1e3 / len(series)
    return [
        Measurement(
            f"Ricker fits of {len(series)} {kind} stocks against nlme::gls",
            theirs / ours,
            at_least=20,
            detail=f"{ours * each:.3f} ms for ML and REML with global search; "
            f"{theirs * each:.1f} ms for ML from one start",
        )
    ]
