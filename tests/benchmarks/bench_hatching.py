"""One fit of the paper's whole model, against profiling it with mgcv."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, run_r
from support.hatch_tables import as_table
from yearclass.models.hatching.fit import HatchModel, fit_hatching
from yearclass.numerics.streams import stream
from yearclass.simulate.hatching import INTERVENTION_YEAR, simulate_hatching

HERE = Path(__file__).parent


def measure() -> list[Measurement]:
    data, model = simulate_hatching(stream(1)).data, HatchModel(INTERVENTION_YEAR)
    fit = fit_hatching(data, model)
    ours = cpu_seconds(lambda: fit_hatching(data, model), 3)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "larvae.csv")
        as_table(data).to_csv(path, index=False)
        formula = HERE.parent / "reference/hatching/model.R"
        printed = run_r(HERE / "hatching_mgcv.R", formula, path, *fit.theta)
    theirs, fits, *values = map(float, printed.split())
    apart = abs(values[:4] - fit.theta) / np.sqrt(np.diag(fit.theta_covariance))
    smooths = sum(fit.contribution(term, data) for term in fit.terms)
    return [
        Measurement(
            f"Hatch-date fit to {len(data.year)} days, against profiling with mgcv",
            theirs / ours,
            at_least=5,
            detail=f"{ours:.2f} s, against {theirs:.1f} s for {fits:.0f} fits of gam",
        ),
        Measurement("Largest gap between the survival estimates", apart.max(), "standard errors"),
        Measurement(
            "Largest gap between the fitted smooths, at the same survival",
            abs(smooths - values[4:]).max(),
            "in ln abundance",
        ),
    ]
