"""Runs each `bench_NAME.py` and prints its measurements: `make bench`, or `ONLY=NAME`."""

import importlib
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Measurement:
    """A ratio to a peer in the same run, or another figure, with the bound that it should meet."""

    what: str
    value: float
    unit: str = "times faster"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""  # both sides' costs

    @property
    def met(self):
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def __str__(self):
        bounds = {"at least": self.at_least, "at most": self.at_most}
        target = " and ".join(f"{word} {at:g}" for word, at in bounds.items() if at is not None)
        verdict = f" [{'met' if self.met else 'MISSED'}: {target}]" if target else ""
        return f"{self.what}: {self.value:.4g} {self.unit}{verdict} {self.detail}".rstrip()


def cpu_seconds(work, repeats=1):
    """The least CPU time that `work()` takes in so many tries."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_r(script, *arguments):
    """What an R script prints. It times itself, so that R's start-up is not counted."""
    command = ["Rscript", "--vanilla", str(script), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main(names):
    found = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    missed = 0
    for name in names or found:
        print(f"== {name}", flush=True)
        for measurement in importlib.import_module(f"benchmarks.bench_{name}").measure():
            print(measurement, flush=True)
            missed += not measurement.met
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
