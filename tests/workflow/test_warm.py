import os
import shlex
import subprocess
import sys
import time

import pytest

from yearclass.workflow import warm

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setenv(warm.ADDRESS, "")

    def started(code, **popen):
        (tmp_path / "job.py").write_text(code)
        command = [*shlex.split(warm.shell_prefix()), sys.executable, "job.py"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, cwd=tmp_path, text=True, **pipes, **popen)

    with warm.warm_server() as preload:
        preload(["no_such_module", "fractions"])
        yield started


def test_a_job_has_its_own_folder_environment_and_streams_and_the_servers_imports(start, tmp_path):
    code = "import os, sys; print(os.getcwd(), os.environ['WHO'], 'fractions' in sys.modules)"
    deadline = time.monotonic() + 60
    while (said := start(code, env=os.environ | {"WHO": "me"}).communicate()[0]).endswith(
        "False\n"
    ):
        assert time.monotonic() < deadline
    assert said == f"{tmp_path} me True\n"


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [
        ("raise SystemExit('refused')", 1, "refused\n"),
        ("1 / 0", 1, "ZeroDivisionError"),
        ("import os; os.kill(os.getpid(), 9)", 137, "The job was killed"),
    ],
)
def test_a_failed_job_fails_its_command_and_the_next_still_starts(start, code, status, said):
    job = start(code)
    assert said in job.communicate()[1]
    assert job.returncode == status
    assert start("pass").wait() == 0


def test_killing_the_command_ends_the_job(start):
    job = start("import time; print('started', flush=True); time.sleep(600)")
    assert job.stdout.readline() == "started\n"
    job.kill()
    assert job.communicate(timeout=60)[0] == ""  # the pipe closes only when the job has ended


def test_without_a_server_the_script_runs_by_itself(start, monkeypatch, tmp_path):
    monkeypatch.setenv(warm.ADDRESS, str(tmp_path / "nothing"))
    assert start("print(6 * 7)").communicate()[0] == "42\n"
