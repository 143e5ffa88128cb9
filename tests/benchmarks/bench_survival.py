"""The threshold GAM with genuine cross-validation, against the same search with mgcv."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, run_r
from yearclass.models.survival.gams import Stage, fit_survival, leave_one_out
from yearclass.simulate.survival import simulate_year_classes

YEARS = 29
HERE = Path(__file__)


def measure():
    data = simulate_year_classes(YEARS, np.random.default_rng(1))
    problem = (
        "threshold",
        Stage("log_start", ("wind",), ("sst", "wind")),
        data,
        data["log_survival"],
    )
    gcv = fit_survival(*problem).fit.gcv
    ours = cpu_seconds(lambda: (fit_survival(*problem), leave_one_out(*problem)), repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(table := Path(folder, "stages.csv"), index=False)
        search = HERE.parents[1] / "reference/survival/threshold_gam.R"
        whole, fold, peer_gcv = map(float, run_r(HERE.with_suffix(".R"), search, table).split())
    peer = whole + YEARS * fold
    detail = f"{ours:.2f} s against {peer:.0f} s (mgcv's folds are scaled up from 2 of {YEARS})"
    return [
        Measurement("threshold GAM with genuine CV", peer / ours, at_least=50, detail=detail),
        Measurement("its GCV", gcv / peer_gcv, "of mgcv's", at_most=1.001),
    ]
