"""The rules of docs/architecture.md."""

import ast
import re
import subprocess
import sys
import tomllib

import yaml

from support.real_data import ROOT

PACKAGE = ROOT / "lib/yearclass"


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("yearclass."):
            yield node.module.split(".")[1]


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
