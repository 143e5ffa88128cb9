"""Runs each `bench_NAME.py` and prints its measurements: `make bench`, or `ONLY=NAME`."""

import importlib
import re
import shutil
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


class Missing(Exception):
    """What a benchmark needs, and this machine lacks."""


def need_r(*packages):
    if not shutil.which("Rscript"):
        raise Missing("R (on Debian, r-base-core)")
    for package in packages:
        if subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True).returncode:
            raise Missing(f"the R package {package} (on Debian, r-cran-{package.lower()})")


def cpu_seconds(work, repeats=1):
    """The least CPU time that `work()` takes in so many tries."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def packages_of(script):
    named = re.findall(r"library\((\w+)\)|(\w+)::", Path(script).read_text())
    return sorted({loaded or qualified for loaded, qualified in named})


def run_r(script, *arguments):
    """What an R script prints. It times itself, so that R's start-up is not counted."""
    need_r(*packages_of(script))
    command = ["Rscript", "--vanilla", str(script), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main(names):
    found = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    missed = 0
    for name in names or found:
        print(f"== {name}", flush=True)
        try:
            for measurement in importlib.import_module(f"benchmarks.bench_{name}").measure():
                print(measurement, flush=True)
                missed += not measurement.met
        except Missing as missing:
            print(f"NOT MEASURED: it needs {missing}.", flush=True)
            missed += 1
    return missed


if __name__ == "__main__":
    # The benchmarks import this module by its name, and must raise the same `Missing`.
    sys.exit(importlib.import_module("benchmarks.harness").main(sys.argv[1:]))
