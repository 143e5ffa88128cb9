"""A user's folder, and the commands that they would run in it."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import yaml

from support.real_data import ROOT
from yearclass.simulate.database import write_database
from yearclass.tables.results import Results

COMMAND = [sys.executable, "-m", "yearclass"]


@dataclass
class Run:
    code: int
    output: str
    jobs: set[str]  # named as their logs are, such as fit_curves/1

    def of(self, rule):
        return {job for job in self.jobs if job.split("/")[0] == rule}


class Project:
    def __init__(self, folder, config=None, environment=None):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.config = config  # written before each run; None leaves config.yaml alone
        self.environment = os.environ | (environment or {})
        self.results = self.folder / "results"

    def start(self, *arguments, **popen):
        if self.config is not None:
            (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
        return subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **popen,
        )

    def command(self, *arguments, **popen):
        before = self.logs()
        process = self.start(*arguments, **popen)
        output = process.communicate()[0]
        jobs = {job for job, time in self.logs().items() if before.get(job) != time}
        return Run(process.returncode, output, jobs)

    def run(self, *options, cores=2):
        """Run the workflow, which must succeed."""
        run = self.command("run", "config.yaml", "--cores", cores, *options)
        assert run.code == 0, run.output
        return run

    def logs(self):
        folder = self.results / "logs"
        return {
            str(path.relative_to(folder).with_suffix("")): path.stat().st_mtime_ns
            for path in folder.rglob("*.log")
        }

    def table(self, name):
        return Results(self.results).table(name)

    def published(self):
        """The bytes of every table, and the name of every figure."""
        tables = {path.name: path.read_bytes() for path in (self.results / "tables").iterdir()}
        figures = (self.results / "figures").glob("*/*")
        return tables | {f"{path.parent.name}/{path.name}": b"" for path in figures}


def small_project(folder, analyses, stocks=9, **keywords):
    """A project with a few simulated stocks of three species, as data/stocks/ID.csv."""
    data = Path(folder) / "data"
    write_database(data, seed=5)
    sheet = pd.read_csv(data / "stocks.csv", dtype=str, keep_default_na=False)
    kept = [f"SIM-{code}{n:02d}" for n in range(1, 7) for code in ("HAD", "PLE", "SOL")][:stocks]
    sheet[sheet["stock"].isin(kept)].to_csv(data / "stocks.csv", index=False)
    for path in (data / "stocks").iterdir():
        if path.stem not in kept:
            path.unlink()
    config = {
        "sources": {"mine": {"format": "table", "path": "data/stocks"}},
        "stock_sheet": "data/stocks.csv",
        "batches": 2,
        "analyses": analyses,
    }
    return Project(folder, config, **keywords)


def copy_of_product(folder):
    """A copy whose library can be edited. Put its `lib` on PYTHONPATH."""
    for name in ("lib", "rules", "scripts", "resources", "config"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    return folder


def differing(one, other):
    """The names under which two `published` dictionaries differ."""
    return sorted(name for name in one | other if one.get(name) != other.get(name))
