"""The bootstrap test of the threshold, against a loop over R's `arima`."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measurement, cpu_seconds, run_r
from yearclass.models.forecast.ar_errors import ArErrors
from yearclass.models.forecast.fit import bootstrap_threshold, fit_forecast
from yearclass.numerics.streams import stream
from yearclass.simulate.forecast import simulate_forecast

OUR_REPLICATES, R_REPLICATES = 999, 40


def measure() -> list[Measurement]:
    problem = simulate_forecast(stream(1))
    problem.response[[1, 6]] = np.nan
    fit, null = fit_forecast(problem), fit_forecast(problem.without_threshold())
    ours = cpu_seconds(lambda: bootstrap_threshold(fit, OUR_REPLICATES, stream(2)), 2)

    series = ArErrors(null.problem).regenerate(null.selected, R_REPLICATES, stream(2))
    table = pd.DataFrame({"year": problem.years, **problem.linear, **problem.after_threshold})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        table.join(pd.DataFrame(series.T)).to_csv(path, index=False)
        printed = run_r(Path(__file__).with_name("forecast_arima.R"), path, *problem.candidates())
    theirs, *statistics = map(float, printed.split())
    again = [replace(problem, response=response) for response in series]
    gains = [
        fit_forecast(it).selected.loglik - fit_forecast(it.without_threshold()).selected.loglik
        for it in again
    ]
    ours, theirs = ours / OUR_REPLICATES, theirs / R_REPLICATES
    return [
        Measurement(
            f"Bootstrap with a search of {len(fit.candidates)} thresholds, against arima",
            theirs / ours,
            at_least=20,
            detail=f"{1000 * ours:.2f} ms a replicate, against {1000 * theirs:.0f} ms",
        ),
        Measurement(
            "Replicates whose statistic is within 0.001 of arima's",
            100 * np.mean(abs(np.maximum(gains, 0) - statistics) < 1e-3),
            unit="%",
        ),
    ]
