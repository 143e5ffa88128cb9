"""Runs of the database-wide analyses at 800 stocks, beside the first release, and at 8,000."""

import subprocess
import tempfile
from pathlib import Path

from benchmarks.harness import Measurement, Missing
from benchmarks.runs import timed_run
from support.project import Project
from support.real_data import ROOT
from yearclass.simulate.demo import write_demo

FIRST_RELEASE = "f7b5b38"
ANALYSES = {
    **{name: {} for name in ("curves", "variability", "productivity", "reproductive_rate")},
    "comparisons": {"by": ["family", "basin"]},
}
COLD, EDIT, TABLES = "cold", "one stock edited", "one stock edited, to `tables`"


def first_release(folder):
    """The environment in which the command is that release's."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Missing(f"a git clone that has commit {FIRST_RELEASE}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return {"PYTHONPATH": str(folder / "lib")}


def runs_of(folder, stocks, batches, environment=None):
    write_demo(folder / "data", copies=stocks // 80)
    config = {
        "sources": {"simulated": {"format": "table", "path": "data/stocks"}},
        "stock_sheet": "data/stocks.csv",
        "batches": batches,
        "analyses": ANALYSES,
    }
    project = Project(folder, config, environment)

    def edit(*options):
        edited = folder / "data/stocks/SIM-HAD01.csv"
        edited.write_text("".join(edited.read_text().splitlines(keepends=True)[:-1]))
        return timed_run(project, *options)

    def after_an_edit(*options):
        tries = (edit(*options) for _ in range(3 if stocks == 800 else 1))
        return min(tries, key=lambda run: run.wall)

    runs = {COLD: timed_run(project), "unchanged": timed_run(project), EDIT: after_an_edit()}
    return runs if environment else runs | {TABLES: after_an_edit("tables")}


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        released = first_release(folder / "released")
        runs_of(folder / "compile old", 80, 1, released)
        runs_of(folder / "compile", 80, 1)
        old = runs_of(folder / "old", 800, 8, released)
        small, large = runs_of(folder / "small", 800, 8), runs_of(folder / "large", 8000, 32)
    for stocks, runs in ((f"{FIRST_RELEASE}, 800", old), ("800", small), ("8,000", large)):
        for kind, run in runs.items():
            yield Measurement(f"{stocks} stocks, {kind}", run.wall, "s", detail=str(run))
    for kind, peer, most in ((COLD, COLD, 1.5), (EDIT, EDIT, 0.6), (TABLES, EDIT, 0.3)):
        share = small[kind].wall / old[peer].wall
        yield Measurement(f"800 stocks, {kind}", share, f"of {FIRST_RELEASE}'s time", at_most=most)
    growth = large[COLD].wall / small[COLD].wall
    yield Measurement("Ten times the stocks", growth, "times the time", at_most=11)
    share = large[EDIT].wall / large[COLD].wall
    yield Measurement("An edit at 8,000 stocks", share, "of a cold run", at_most=0.2)
    yield Measurement("Largest job", large[COLD].peak_mb, "MB", at_most=2000)
    costs = {}
    for job, cost in large[COLD].jobs.items():
        costs.setdefault(job.split("/")[0], []).append(cost)
    for rule, jobs in sorted(costs.items()):
        cpu, megabytes = map(max, zip(*jobs, strict=True))
        yield Measurement(f"  {rule}", cpu, "CPU s", detail=f"and {megabytes:.0f} MB, at most")
