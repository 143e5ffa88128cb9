"""What reruns after each kind of change. The tests share one project, and go in order."""

import os
import shutil

import pytest

from support.project import Project, copy_of_product, differing, small_project
from yearclass.workflow.deal import batch_of


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return copy_of_product(tmp_path_factory.mktemp("checkout"))


@pytest.fixture(scope="module")
def project(tmp_path_factory, checkout):
    project = small_project(
        tmp_path_factory.mktemp("project"),
        {"curves": {}, "reproductive_rate": {}},
        environment={"PYTHONPATH": str(checkout / "lib")},
    )
    assert project.run().of("fit_curves") == {"fit_curves/0", "fit_curves/1"}
    return project


def own_batch(stock):
    return {f"fit_curves/{batch_of(stock, 2)}"}


def test_an_unchanged_run_does_nothing_even_if_files_were_touched(project):
    (project.folder / "data/stocks/SIM-HAD01.csv").touch()
    run = project.run()
    assert run.jobs == set()
    assert "Nothing to be done" in run.output


def test_an_edit_under_an_older_date_refits_its_batch_and_the_pool(project):
    before = project.table("curves").set_index(["stock", "model"])["log_alpha"]
    path = project.folder / "data/stocks/SIM-HAD01.csv"
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:1] + lines[6:]) + "\n")
    os.utime(path, (1e9, 1e9))
    run = project.run()
    assert run.of("fit_curves") == own_batch("SIM-HAD01")
    assert {"pool_reproductive_rates", "write_report"} <= run.jobs
    after = project.table("curves").set_index(["stock", "model"])["log_alpha"]
    assert set(before.compare(after).index.get_level_values("stock")) == {"SIM-HAD01"}


def test_adding_one_stock_and_dropping_another_refits_their_batch_alone(project):
    stocks, sheet = project.folder / "data/stocks", project.folder / "data/stocks.csv"
    new = next(name for name in "ABCDEFG" if own_batch(name) == own_batch("SIM-SOL02"))
    (stocks / "SIM-SOL02.csv").rename(stocks / f"{new}.csv")
    sheet.write_text(sheet.read_text().replace("SIM-SOL02", new))
    assert project.run().of("fit_curves") == own_batch(new)
    fitted = set(project.table("curves")["stock"])
    assert new in fitted
    assert "SIM-SOL02" not in fitted


def test_new_settings_rerun_that_analysis_alone(project):
    project.config["analyses"]["curves"] = {"stocks": {"family": ["Gadidae", "Soleidae"]}}
    run = project.run()
    assert len(run.of("fit_curves")) == 2
    assert not [job for job in run.jobs if "reproductive_rate" in job or "ingest" in job]
    assert not project.table("curves")["stock"].str.contains("PLE").any()


def test_edited_library_code_reruns_the_analysis_behind_it(project, checkout):
    with (checkout / "lib/yearclass/models/curves/likelihood.py").open("a") as module:
        module.write("\n# edited\n")
    run = project.run()
    assert len(run.of("fit_curves")) == 2
    assert not [job for job in run.jobs if "reproductive_rate" in job or "ingest" in job]


def test_edited_figures_are_redrawn_and_nothing_is_refitted(project, checkout):
    with (checkout / "lib/yearclass/analyses/curves/figures.py").open("a") as module:
        module.write("\n# edited\n")
    assert project.run().jobs == {"draw_curves", "write_report"}


def test_after_all_that_the_tables_are_those_of_a_fresh_run(project, tmp_path):
    del project.config["analyses"]["reproductive_rate"]
    assert not project.run().of("fit_curves")
    fresh = Project(tmp_path, project.config | {"batches": 1})
    shutil.copytree(project.folder / "data", tmp_path / "data")
    fresh.run(cores=1)
    assert differing(project.published(), fresh.published()) == []


def test_results_without_snakemakes_record_of_them_are_not_trusted(project):
    shutil.rmtree(project.folder / ".snakemake")
    project.config["analyses"]["curves"] = {}
    project.run()
    assert project.table("curves")["stock"].str.contains("PLE").any()
