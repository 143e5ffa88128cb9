"""What earlier releases promised, and what their users stored."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from support.project import Project
from support.public_names import public_names
from yearclass import api
from yearclass.commands.diff import diff
from yearclass.tables.schema import FORMAT_VERSION

HERE = Path(__file__).parent
STORED = [HERE / f"format_{version}" for version in range(1, FORMAT_VERSION + 1)]


def test_no_released_name_is_gone():
    released = set((HERE / "names.txt").read_text().splitlines())
    assert len(released) > 1000
    assert released - set(public_names()) == set()


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_project_opens_whole(folder):
    results = api.Results(folder / "results")
    assert {"stocks", "curves", "variability_pooled", "exclusions"} <= set(results.names)
    for name in results.names:
        stored = pd.read_parquet(folder / f"results/tables/{name}.parquet")
        pd.testing.assert_frame_equal(results.table(name)[stored.columns], stored)
    series = results.table("series").drop(columns="simulated")
    read_again = api.load_stocks(folder / "config.yaml").series
    pd.testing.assert_frame_equal(read_again[series.columns], series)
    assert "3 unchanged" in diff(folder / "results", folder / "results")


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_project_reruns_in_place_and_diffs(folder, tmp_path):
    project = Project(shutil.copytree(folder, tmp_path / "project"))
    project.run()
    assert (project.results / "report.html").exists()
    stored = api.Results(folder / "results")
    assert set(stored.names) <= set(api.Results(project.results).names)
    for name, key, column in (
        ("curves", ["stock", "model"], "log_alpha"),
        ("variability_fits", ["stock", "model", "estimator"], "eta1"),
    ):
        old, new = (it.table(name).set_index(key)[column] for it in (stored, project))
        assert new[old.index].to_numpy() == pytest.approx(old, abs=1e-4, nan_ok=True)
    changes = project.command("diff", folder / "results", "results")
    assert changes.code == 0 and "0 added, 0 dropped" in changes.output
