"""One run of every analysis, as a newcomer would make it from the README's commands.

Some stocks and studies are first given awkward names, which must stay text everywhere.
"""

import csv
import json
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

from support.browser import chromium, exported, opened
from support.codes import codes
from support.project import Project
from support.real_data import ROOT
from yearclass.analyses.catalog import ANALYSES, schemas_of
from yearclass.report.methods import citations
from yearclass.tables.results import Results
from yearclass.workflow.digests import file_digest

AWKWARD = {
    "SIM-COD01": "</script><script>alert(1)</script>",
    "SIM-COD02": "=1+1",
    "SIM-COD03": "$a_1^$",
    "SIM-COD04": "../x; y {batch}",
}
EVERY_STOCK_PAGE = """(ids) => ids.map((id) => {
  stockPage(byId("stock-page"), stocks, id);
  return byId("stock-page").innerHTML;
})"""


def rename(folder):
    data = folder / "example_data"
    sheet = pd.read_csv(data / "stocks.csv", dtype=str, keep_default_na=False)
    sheet.replace(AWKWARD).replace({"Solea solea": "<b>$Solea_^$"}).to_csv(
        data / "stocks.csv", index=False
    )
    tables = []
    for old, new in AWKWARD.items():
        path = data / f"stocks/{old}.csv"
        tables.append(pd.read_csv(path).assign(stock=new))
        path.unlink()
    pd.concat(tables).to_csv(data / "stocks/several.csv", index=False)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["fit_sheets"] = list(AWKWARD.values())[2:]
    for name in ("covariation", "interactions", "convexity", "survival", "forecast", "hatching"):
        studies = config["analyses"][name].items()
        config["analyses"][name] = {f"../$_^$ <i>{{{study}}}; x": it for study, it in studies}
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    """The project, and the run of each `yearclass` command in the tutorial."""
    project = Project(tmp_path_factory.mktemp("demo") / "my project")
    runs = {}
    tutorial = (ROOT / "docs/tutorial.md").read_text().partition("## Every analysis")[2]
    for line in re.findall(r"^yearclass (.*)$", tutorial, re.MULTILINE):
        runs[line] = project.command(*shlex.split(line, comments=True))
        assert runs[line].code == 0, runs[line].output
        if line.startswith("init"):
            rename(project.folder)
    return project, runs


@pytest.fixture(scope="module")
def demo(walk):
    return walk[0]


@pytest.fixture(scope="module")
def truth(demo):
    return pd.read_csv(demo.folder / "example_data/truth.csv").replace(AWKWARD).set_index("stock")


def test_the_tutorial_shows_every_command(walk):
    assert {line.split()[0] for line in walk[1]} == {"init", "check", "read", "run", "diff"}


def test_every_analysis_has_rows_and_figures_and_all_say_simulated(demo):
    results = Results(demo.results)
    for analysis in ANALYSES:
        assert len(results.table(schemas_of(analysis)[0].name)), analysis
        assert list((demo.results / "figures" / analysis).glob("*.pdf")), analysis
    assert all("simulated" in results.table(name) for name in results.names)
    for name in ("report.html", "summary.txt"):
        assert "come from simulated data" in (demo.results / name).read_text()
    assert "fit_failed" not in set(results.table("exclusions")["reason"])


@pytest.mark.parametrize(
    ("analysis", "table"),
    [
        ("curves", "curves"),
        ("variability", "variability_fits"),
        ("productivity", "productivity_fits"),
    ],
)
def test_each_stock_is_either_fitted_or_excluded(demo, truth, analysis, table):
    exclusions = demo.table("exclusions")
    excluded = set(exclusions["stock"][exclusions["analysis"] == analysis].dropna())
    assert {"SIM-RED05", "SIM-RED06"} <= excluded  # no stated lag; too short
    assert excluded | set(demo.table(table)["stock"]) == set(truth.index)


def test_productivity_is_recovered_through_every_unit_and_lag(demo, truth):
    fits = demo.table("curves").query("model == 'ricker'").set_index("stock")
    fits = fits.drop(["SIM-HKE05", "SIM-HKE06"])  # no SPR; no recruit unit
    fits = fits[fits.index.str.match("SIM-(?!COD)")]  # cod also drift
    error = fits["log_alpha"] - truth["log_alpha"][fits.index]
    assert abs(error.mean()) < 3 * error.sem()
    assert error.abs().max() < 1
    assert np.median(fits["beta"] / truth["beta"][fits.index]) == pytest.approx(1, abs=0.1)


def test_pooled_survival_variability_is_recovered(demo, truth):
    row = demo.table("findings").query("analysis == 'variability'").iloc[0]
    assert row["supported"]
    assert row["ci_low"] < truth["eta1"].iloc[0] < row["ci_high"] < 0


def test_the_run_records_versions_config_seed_and_checksums(demo):
    record = json.loads((demo.results / "provenance.json").read_text())
    sheet = demo.folder / "example_data/stocks.csv"
    assert record["inputs"][str(sheet)] == file_digest(sheet)
    assert record["versions"]["numpy"] == np.__version__
    assert (record["seed"], list(record["config"]["analyses"])) == (1, list(ANALYSES))


def test_awkward_names_harm_no_path_or_csv(demo):
    assert [path.name for path in demo.folder.parent.iterdir()] == ["my project"]
    for path in demo.results.rglob("*"):
        assert re.fullmatch(r"[\w.-]+", path.name), path
    assert len(list(demo.results.glob("figures/stocks/*.png"))) == 2
    for path in demo.results.glob("tables/*.csv"):
        cells = {cell for row in csv.reader(path.read_text().splitlines()) for cell in row}
        assert not [cell for cell in cells if cell.startswith("=")], path


def test_the_report_shows_every_stock_and_finding_in_words(demo, truth):
    with chromium() as browser, opened(browser, demo.results / "report.html") as page:
        assert {row["Stock"].lstrip("'") for row in exported(page)} == set(truth.index)
        assert page.locator(".finding").count() == len(demo.table("findings"))
        assert page.locator(".finding .alone").count() == 0  # each has its question
        text = page.text_content("#report")
        pages = page.evaluate(EVERY_STOCK_PAGE, list(truth.index))
        assert page.locator("main script, main b, main i:not([class], [style])").count() == 0
        methods = " ".join(page.locator("#for-paper p").all_text_contents())
        references = page.locator(".references li").all_text_contents()
    assert not [it for it in pages if re.search("NaN|Infinity|undefined", it)]
    text = text.partition("The config, with defaults")[0] + " ".join(pages)
    assert not {it for it in codes() if "_" in it} & set(re.findall(r"(?<![\w`])\w+", text))
    for author, year in map(str.split, citations(methods)):
        assert [it for it in references if it.startswith(author) and year in it], author


def test_snakemakes_own_report_holds_the_figures(demo):
    with zipfile.ZipFile(demo.folder / "workflow.zip") as report:
        figures = [name for name in report.namelist() if name.endswith(".png")]
    assert len(figures) >= len(ANALYSES)


def test_the_examples_of_the_api_page_agree_with_the_run(demo, monkeypatch):
    monkeypatch.chdir(demo.folder)
    code = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    exec("\n".join(code), seen := {})
    row = demo.table("curves").set_index(["stock", "model"]).loc["SIM-HAD01", "ricker"]
    assert seen["ricker"].estimates["u_msy"].estimate == pytest.approx(row["u_msy"])
    pooled = seen["pooled"].set_index(["model", "estimator", "method"])
    row = pooled.loc["ricker", "reml", "stocks_reml_knapp_hartung"]
    assert seen["pool"].ci_low == pytest.approx(row["ci_low"])


def test_only_the_climate_driver_that_acts_is_supported(demo):
    found = demo.table("findings").query("analysis == 'interactions'").set_index("finding")
    assert found.loc[["sst", "wind", "sst:wind"], "supported"].tolist() == [True, False, False]
    assert found.loc["sst", "ci_low"] < -0.25 < found.loc["sst", "ci_high"]
