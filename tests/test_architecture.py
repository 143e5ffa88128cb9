"""The rules of docs/architecture.md."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest
import yaml

from support.real_data import ROOT
from yearclass.analyses.catalog import ANALYSES
from yearclass.workflow.digests import code_behind

PACKAGE = ROOT / "lib/yearclass"


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imported(path):
    """Each name that the file imports from the package, as its steps below `yearclass`."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("yearclass."):
            yield from ([*node.module.split(".")[1:], alias.name] for alias in node.names)


def imported_parts(path):
    return {steps[0] for steps in imported(path)}


def test_imports_run_up_the_table_of_packages():
    section = (ROOT / "docs/architecture.md").read_text().split("## ")[1]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    order = re.findall(r"`(\w+)(?:\.py)?`", " ".join(cells))
    modules = [path for path in PACKAGE.rglob("*.py") if not part_of(path).startswith("_")]
    assert sorted(order) == sorted({part_of(path) for path in modules})
    for path in modules:
        assert set(imported_parts(path)) <= set(order[: order.index(part_of(path)) + 1]), path


def test_models_know_no_files_or_config():
    for package in ("numerics", "models", "pooling"):
        for path in (PACKAGE / package).rglob("*.py"):
            assert set(imported_parts(path)) <= {"arrays", "errors", "numerics", "models", package}


def test_every_folder_of_analyses_is_in_the_catalog():
    folders = {path.parent.name for path in PACKAGE.glob("analyses/*/__init__.py")}
    assert folders == set(ANALYSES)


def test_no_analysis_takes_more_than_tables_from_another():
    for path in (PACKAGE / "analyses").rglob("*.py"):
        for steps in imported(path):
            if steps[0] == "analyses" and steps[1] in set(ANALYSES) - {path.parent.name}:
                assert steps[2] == "tables", path


@pytest.mark.parametrize("name", ANALYSES)
def test_findings_and_figures_reach_no_fitting_and_fitting_reaches_neither(name):
    def behind(*modules):
        files = (PACKAGE / f"analyses/{name}/{module}.py" for module in modules)
        reached = (path for file in files if file.exists() for path in code_behind(file))
        return {path.stem for path in reached if path.parent.name == name}

    fitting, showing = {"stocks", "pool", "study", "fit", "review"}, {"findings", "figures"}
    assert not behind(*fitting) & showing
    assert not behind(*showing) & fitting


def test_shared_rules_and_scripts_name_no_analysis():
    own = re.compile("interaction|simulations|convexity_power|productivity_recovery")
    for path in (*ROOT.glob("rules/*.smk"), *ROOT.glob("scripts/*.py")):
        if not own.search(path.stem):
            assert not set(re.findall(r"analyses\.(\w+)", path.read_text())) & set(ANALYSES), path


def test_planning_a_run_imports_no_numpy():
    code = """
import sys, yearclass.workflow.hands, yearclass.workflow.startup
from yearclass.analyses.catalog import ANALYSES, schemas_of
for name in ANALYSES:
    schemas_of(name)
print("numpy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_the_conda_environment_has_the_packages_own_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {*project["dependencies"], *project["optional-dependencies"]["habitat"]}
    wanted = {it for it in wanted if not it.startswith("snakemake")}
    listed = yaml.safe_load((ROOT / "resources/environment.yaml").read_text())["dependencies"]
    assert {it.replace("-base", "") for it in listed} == {
        *wanted,
        f"python{project['requires-python']}",
    }
