"""A bad config or source stops the run before any fit, with a message and no traceback."""

import subprocess
import sys

import pytest

from support.project import small_project
from support.real_data import ROOT


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path, {"curves": {}}, stocks=3)


def refusal(project):
    run = project.command("run", "config.yaml", "--cores", 2)
    assert run.code != 0
    assert "Traceback" not in run.output
    assert not run.of("fit_curves")
    return run.output.rpartition("Yearclass stopped: ")[2]


def test_an_unknown_key(project):
    project.config["batchs"] = 2
    assert refusal(project) == "config.yaml: batchs: unknown key. Did you mean 'batches'?\n"


def test_a_cell_that_is_not_a_number(project):
    (project.folder / "data/stocks/SIM-HAD01.csv").write_text(
        "year,spawners,recruits\n1990,1,2\n1991,x3,4\n1992,5,6\n"
    )
    said = refusal(project)
    assert all(part in said for part in ("SIM-HAD01.csv", " 3", "x3"))


def test_a_selection_that_names_no_stock(project):
    project.config["analyses"]["curves"] = {"stocks": {"family": "Gadidea"}}
    assert "analyses.curves.stocks: no stock has family 'Gadidea'. Did you mean" in refusal(project)


@pytest.mark.parametrize(
    ("analysis", "settings", "hint"),
    [
        ("comparisons", {"by": "bassin"}, "Did you mean 'basin'"),
        ("productivity", {"trends_by": "Lattitude"}, "Did you mean 'latitude'"),
        ("survival", {"a": {"path": "data/stocks.csv", "stock": "SIM-HAD1"}}, "'SIM-HAD01'"),
    ],
)
def test_a_misspelt_column_or_stock(project, analysis, settings, hint):
    project.config["analyses"] |= {"variability": {}, analysis: settings}
    assert hint in refusal(project)


def test_results_among_the_inputs(project):
    project.config["results"] = "data/stocks/out"
    assert "overlap" in refusal(project)


def test_plain_snakemake_takes_nothing_from_the_demo_into_a_users_run(project):
    project.command("--version")  # writes the config
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    plan = subprocess.check_output(
        [*snakemake, "--dry-run", "--configfile", "config.yaml"], cwd=project.folder, text=True
    )
    assert "source=mine" in plan
    assert "source=simulated" not in plan
    assert "variability" not in plan
