"""Cold, unchanged and one-edit runs of the database-wide analyses, at 800 and 8,000 stocks."""

import tempfile
from pathlib import Path

from benchmarks.harness import Measurement
from benchmarks.runs import timed_run
from support.project import Project
from yearclass.simulate.demo import write_demo

ANALYSES = {
    **{name: {} for name in ("curves", "variability", "productivity", "reproductive_rate")},
    "comparisons": {"by": ["family", "basin"]},
}


def three_runs(folder, stocks, batches):
    write_demo(folder / "data", copies=stocks // 80)
    config = {
        "sources": {"simulated": {"format": "table", "path": "data/stocks"}},
        "stock_sheet": "data/stocks.csv",
        "batches": batches,
        "analyses": ANALYSES,
    }
    project = Project(folder, config)
    cold, unchanged = timed_run(project), timed_run(project)
    edited = folder / "data/stocks/SIM-HAD01.csv"
    header, _, *rows = edited.read_text().splitlines(keepends=True)
    edited.write_text("".join([header, *rows]))
    return {"cold": cold, "unchanged": unchanged, "one stock edited": timed_run(project)}


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        three_runs(Path(scratch, "compile"), 80, 1)
        small, large = (
            three_runs(Path(scratch, str(stocks)), stocks, batches)
            for stocks, batches in ((800, 8), (8000, 32))
        )
    for stocks, runs in (("800", small), ("8,000", large)):
        for kind, run in runs.items():
            yield Measurement(f"{stocks} stocks, {kind}", run.wall, "s", detail=str(run))
    growth = large["cold"].wall / small["cold"].wall
    yield Measurement("Ten times the stocks", growth, "times the time", at_most=11)
    share = large["one stock edited"].wall / large["cold"].wall
    yield Measurement("An edit at 8,000 stocks", share, "of a cold run", at_most=0.2)
    yield Measurement("Largest job", large["cold"].peak_mb, "MB", at_most=2000)
    costs = {}
    for job, cost in large["cold"].jobs.items():
        costs.setdefault(job.split("/")[0], []).append(cost)
    for rule, jobs in sorted(costs.items()):
        cpu, megabytes = map(max, zip(*jobs, strict=True))
        yield Measurement(f"  {rule}", cpu, "CPU s", detail=f"and {megabytes:.0f} MB, at most")
