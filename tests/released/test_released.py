"""What earlier releases promised, and what their users stored."""

from pathlib import Path

import pandas as pd
import pytest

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
