"""The demo from a cold compile cache, and the Myers run against one job per stock and rule."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Measurement
from benchmarks.runs import children_cpu, timed_run
from support.project import Project
from support.real_data import SHARED

PER_STOCK_RULES = 4  # ingest, standardize, curves, variability


def bare_job():
    """The CPU seconds of a plain Snakemake script that only imports pandas."""
    before = children_cpu()
    subprocess.run([sys.executable, "-c", "import snakemake.script, pandas"], check=True)
    return children_cpu() - before


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        environment = {"YEARCLASS_CACHE": str(folder / "compiled")}
        for state in ("compiling", "already compiled"):
            demo = Project(folder / state, environment=environment)
            demo.command("init", ".")
            run = timed_run(demo)
            yield Measurement(f"Demo, {state}", run.wall, "s", at_most=180, detail=str(run))
        if not SHARED.is_dir():
            return
        config = {
            "sources": {"myers": {"format": "myers", "path": str(SHARED / "data/myers")}},
            "analyses": {"curves": {}, "variability": {}},
        }
        myers = Project(folder / "myers", config, environment)
        run = timed_run(myers)
        job = bare_job()
        jobs = PER_STOCK_RULES * len(myers.table("stocks"))
        detail = f"{run} against {jobs} jobs at {job:.2f} CPU s"
        yield Measurement("Myers run", jobs * job / run.cpu, at_least=10, detail=detail)
        yield Measurement("Myers run, largest job", run.peak_mb, "MB", at_most=1000)
