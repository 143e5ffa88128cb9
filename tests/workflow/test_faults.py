"""After any fault, the next run ends with the tables of a clean run, and the inputs are as were."""

import os
import resource
import shutil
import signal
import time

import pytest

from support.project import differing, small_project
from yearclass.tables.storage import read_table_file
from yearclass.workflow.digests import file_digest


def inputs(project):
    files = (path for path in (project.folder / "data").rglob("*") if path.is_file())
    return {path: (file_digest(path), path.stat().st_mtime_ns) for path in files}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = small_project(tmp_path_factory.mktemp("faults"), {"curves": {}}, stocks=6)
    before = inputs(project)
    project.run()
    return project, project.published(), before


@pytest.fixture
def project(finished):
    project, clean, before = finished
    yield project
    assert differing(project.published(), clean) == []
    assert inputs(project) == before
    assert not list(project.results.rglob(".partial*"))


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.005)


def test_a_run_killed_again_and_again_goes_on_from_where_it_was(project):
    shutil.rmtree(project.results)
    for moment in (
        "logs/ingest_source/mine.log",
        "cache/stocks/batch-0.zip",
        "tables/curves.parquet",
    ):
        process = project.start("run", "config.yaml", "--cores", 2, start_new_session=True)
        wait_for(project.results / moment, process)
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        assert not (project.results / "report.html").exists()
        for path in project.results.glob("tables/[!.]*.parquet"):
            assert read_table_file(path).num_columns > 0
    assert not project.run().of("ingest_source")


def test_truncated_and_deleted_files_are_made_again(project):
    damaged = ["cache/curves/0.zip", "cache/stocks/batch-0.zip", "tables/curves.csv", "report.html"]
    for name in damaged:
        os.truncate(project.results / name, 200)
    (project.results / "cache/database.zip").unlink()
    next((project.results / "figures/curves").glob("*.png")).unlink()
    run = project.run()
    assert all(f"{name} is not as it was written" in run.output for name in damaged)
    assert (project.results / "report.html").read_text().endswith("</html>")


def test_a_second_run_in_the_same_folder_is_refused_and_harms_nothing(project):
    log = project.results / "logs/pool_curves.log"
    log.unlink()
    first = project.start("run", "config.yaml", "--cores", 2, "--forcerun", "pool_curves")
    wait_for(log, first)
    first.send_signal(signal.SIGSTOP)
    second = project.command("run", "config.yaml", "--cores", 2)
    first.send_signal(signal.SIGCONT)
    assert second.code != 0
    assert "another run is using" in second.output
    output = first.communicate()[0]
    assert first.returncode == 0, output


def test_a_write_that_finds_no_room_says_so_and_leaves_no_partial_report(project):
    report = project.results / "report.html"
    limit = report.stat().st_size // 2
    report.unlink()
    run = project.command(
        *("run", "config.yaml", "--cores", 2),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert run.code != 0
    assert "Free some space and run again" in run.output
    assert "Traceback" not in run.output
    assert not report.exists()
    project.run()
