"""Installing outside the checkout, and running on SLURM."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.project import COMMAND, Project, differing
from support.real_data import ROOT, SHARED

pytestmark = pytest.mark.deployment


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return str(next(folder.glob("*.whl")))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_init_then_run_gives_the_report(origin, tmp_path):
    programs = tmp_path / "venv/bin"
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    subprocess.run([programs / "pip", "install", "--quiet", origin(tmp_path)], check=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for arguments in (["init", "study"], ["run", "study/config.yaml"]):
        command = [programs / "yearclass", *arguments]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert 'class="finding' in (tmp_path / "results/report.html").read_text()
    if origin is wheel and SHARED.is_dir():
        command, project = programs / "yearclass", tmp_path / "downloads"
        start = [command, "init", project, "--from", SHARED / "data"]
        subprocess.run(start, cwd=tmp_path, env=environment, check=True)
        subprocess.run([command, "run"], cwd=project, env=environment, check=True)
        assert 'class="finding' in (project / "results/report.html").read_text()


def test_the_demo_on_slurm_gives_the_tables_of_a_local_run_in_other_batches(tmp_path):
    with_slurm = SHARED / "tools/with-slurm"
    if not (with_slurm.exists() and shutil.which("slurmctld") and os.geteuid() == 0):
        pytest.skip(f"a throwaway cluster needs root, SLURM and {with_slurm}")
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    for project in (local, cluster):
        assert project.command("init", ".").code == 0
    local.run("--config", "batches=3")
    options = ["--profile", "slurm", "--slurm-status-command", "squeue", "--show-snakemake"]
    run = subprocess.run(
        [with_slurm, *COMMAND, "run", "config.yaml", *options],
        cwd=cluster.folder,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-5000:]
    submitted = re.findall(r"has been submitted with SLURM jobid \d+ \(log: (\S+)\)", run.stderr)
    assert 10 < len(submitted) < 60
    assert not [log for log in submitted if "rule_publish" in Path(log).parent.name]
    assert differing(local.published(), cluster.published()) == []
