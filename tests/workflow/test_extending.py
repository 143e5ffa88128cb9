"""The two ways to ask a new question: a folder in the library, and a function of one's own."""

import json

import pytest

from support.project import copy_of_product, small_project
from yearclass.workflow.digests import file_digest

FOLDER = {
    "__init__": """
from yearclass.analyses.declaration import Analysis, Step
from yearclass.config.base import StockAnalysis
from yearclass.tables.schema import STOCK, Schema, integer
TABLE = Schema("lengths", "Years.", (STOCK, integer("years", "How many.")), key=("stock",))
ANALYSIS = Analysis("Series lengths", "", "stocks", StockAnalysis, (TABLE,), fit=Step(500, 5))
""",
    "stocks": """
import pandas as pd
def fit_stocks(database, settings, seed):
    rows = [{"stock": it.id, "years": len(it.years)} for it in database.select(settings.stocks)]
    return {"lengths": pd.DataFrame(rows)}
""",
    "findings": """
from yearclass.report.section import Section
from yearclass.tables.findings import Finding
def find(results):
    yield Finding("count", f"{len(results.table('lengths'))} series were measured.")
def describe(results):
    return Section("Years were counted.")
""",
    "figures": """
from yearclass.figures.style import Plot, panels
def draw(results):
    yield Plot("empty", panels()[0], "A figure of lengths.")
""",
}
MODEL = "def fit(series, stock):\n    return {'size': (len(series) * %d, 2.0)}\n"


def test_one_folder_and_one_line_add_an_analysis_to_the_report(tmp_path):
    analyses = copy_of_product(tmp_path / "product") / "lib/yearclass/analyses"
    (analyses / "lengths").mkdir()
    for name, code in FOLDER.items():
        (analyses / f"lengths/{name}.py").write_text(code)
    catalog = analyses / "catalog.py"
    catalog.write_text(catalog.read_text().replace('"curves",', '"curves", "lengths",'))
    environment = {"PYTHONPATH": str(analyses.parents[1])}
    project = small_project(tmp_path / "project", {"lengths": {}}, environment=environment)
    assert "9 series were measured." in project.run().output
    page = (project.results / "report.html").read_text()
    for text in ("Series lengths", "9 series were", "Years were counted", "A figure of lengths"):
        assert text in page


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    analyses = {"custom": {"mine": {"function": "model.py:fit"}}, "comparisons": {"by": "species"}}
    return small_project(tmp_path_factory.mktemp("custom"), analyses)


def test_only_a_run_executes_the_users_code_and_a_fault_in_it_comes_before_any_fit(project):
    (project.folder / "model.py").write_text(f"open('ran', 'w')\n{MODEL % 1}\n1 / 0\n")
    assert project.command("check", "config.yaml").code == 0
    assert project.command("run", "config.yaml", "--dry-run").code == 0
    assert not (project.folder / "ran").exists()
    run = project.command("run", "config.yaml", "--cores", 2)
    assert run.code != 0
    assert "analyses.custom.mine: model.py, line 5: ZeroDivisionError" in run.output
    assert not run.of("fit_custom")


def test_a_function_is_pooled_compared_recorded_and_rerun_when_edited(project):
    model, pooled = project.folder / "model.py", []
    for factor in (1, 2):
        model.write_text(MODEL % factor)
        run = project.run("--set-resources", "fit_custom:mem_mb=900")
        assert len(run.of("fit_custom")) == 2
        pooled.append(project.table("custom_pooled")["estimate"].item())
    assert "standardize_stocks" not in run.jobs
    assert pooled[1] == pytest.approx(2 * pooled[0], rel=0.01)
    claims = project.table("findings")[["analysis", "study", "finding"]].to_numpy().tolist()
    assert claims == [["custom", "mine", "size"], ["comparisons", "species", "mine.size"]]
    record = json.loads((project.results / "provenance.json").read_text())
    assert record["inputs"][str(model)] == file_digest(model)
    assert "Size of mine" in (project.results / "report.html").read_text()
    assert (project.results / "figures/custom/mine-size.png").exists()
