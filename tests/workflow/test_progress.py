"""What a run shows, in a log and on a terminal."""

import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest

from support.project import COMMAND, small_project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return small_project(tmp_path_factory.mktemp("progress"), {"curves": {"models": "ricker"}})


def test_a_log_has_a_line_a_stage_and_tables_stops_before_the_figures(project):
    assert project.command("check").code == 0
    run = project.command("run", "tables")
    stages = re.findall(r"^(\w+): \d+ jobs?, [\d.]+ s$", run.output, re.MULTILINE)
    assert stages == ["Reading", "Standardizing", "Fitting", "Pooling"], run.output
    assert "Across 9 stocks" in run.output and "jobid" not in run.output
    assert not (project.results / "figures").exists()
    run = project.command("run")
    assert not run.of("fit_curves")
    assert run.output.rstrip().endswith("results/report.html")


def test_snakemakes_own_output_is_shown_on_request(project):
    assert "jobid" in project.run("--show-snakemake", "--forcerun", "write_report").output


def test_a_terminal_shows_a_bar(project):
    project.command("check")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "run", "--forceall"]
    process = subprocess.Popen(command, cwd=project.folder, stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # how Linux says that the other end has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 0
    assert re.search(rb"Fitting \[[#.]{24}\] \d of \d, \d+:\d\d", shown), shown
