"""A trivial function of the user's own on 8,000 stocks, beyond reading them."""

import tempfile
from pathlib import Path

from benchmarks.harness import Measurement, need_r
from benchmarks.runs import timed_run
from support.project import Project
from yearclass.simulate.demo import write_demo

FUNCTIONS = {
    "model.py": "def fit(series, stock):\n    return {'years': (len(series), 1.0)}\n",
    "model.R": "fit <- function(series, stock) list(years = c(nrow(series), 1))\n",
}


def measure():
    need_r()
    with tempfile.TemporaryDirectory() as scratch:
        write_demo(Path(scratch, "data"), copies=100)
        config = {
            "sources": {"simulated": {"format": "table", "path": "data/stocks"}},
            "stock_sheet": "data/stocks.csv",
            "batches": 32,
        }
        project = Project(scratch, config)
        project.run("tables")
        for name, code in FUNCTIONS.items():
            Path(scratch, name).write_text(code)
            config["analyses"] = {"custom": {"mine": {"function": f"{name}:fit"}}}
            run = timed_run(project)
            yield Measurement(f"{name}, to the report", run.wall, "s", at_most=60, detail=str(run))
