import pandas as pd
import pytest

from yearclass.analyses.catalog import schemas_of
from yearclass.cli import main
from yearclass.commands.diff import diff
from yearclass.tables import core
from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.findings import FINDINGS
from yearclass.tables.storage import write_table


def store(folder, spr, recruits, estimate, short=()):
    rows = {
        "stocks": [{"stock": stock, "spr_f0": value} for stock, value in spr.items()],
        "series": [
            {"stock": stock, "year": 2000 + index, "recruits": value}
            for stock in spr
            for index, value in enumerate(recruits.get(stock, [1.0, 2.0]))
        ],
        "variability_pooled": [
            {"model": "ricker", "estimator": "ml", "method": "stocks_reml", "group": "overall"}
            | {"estimate": estimate, "se": 0.2}
        ],
        "exclusions": [{"stock": it, "analysis": "curves", "reason": "short"} for it in short],
    }
    for schema in (*core.TABLES, *schemas_of("variability"), EXCLUSIONS):
        write_table(pd.DataFrame(rows.get(schema.name)), schema, folder / "tables", False)
    return folder


@pytest.fixture
def old(tmp_path):
    return store(tmp_path / "old", {"gone": 1.0, "same": 1.0, "edit": 1.0}, {}, -1.0)


def test_it_lists_stocks_and_sets_each_move_against_its_uncertainty(old, tmp_path):
    spr = {"new": 1.0, "same": 1.0, "edit": 3.0}
    lines = diff(old, store(tmp_path / "new", spr, {"edit": [1.0, 2.5, 4.0]}, -1.3, ["new"]))
    assert "Stocks: 1 added, 1 dropped, 1 revised, 1 unchanged." in lines
    assert "added    new\n  dropped  gone\n" in lines
    assert (
        "edit: recruits added in 2002; recruits changed in 2001, by up to +25%; spr_f0 1 -> 3"
        in lines
    )
    assert "New exclusions: 1.\n  curves / new / short" in lines
    assert "-1 (SE 0.2) -> -1.3 (SE 0.2), -1.50 SE" in lines


def test_a_run_does_not_differ_from_itself(old):
    lines = diff(old, old)
    assert "0 added, 0 dropped, 0 revised, 3 unchanged" in lines
    assert "variability_pooled: 0 of 1 estimate moved" in lines


def test_a_folder_without_results_is_named(old, tmp_path, capsys):
    assert main(["diff", str(old), str(tmp_path / "nothing")]) == 1
    assert "nothing is not a results folder" in capsys.readouterr().err


def test_findings_whose_verdict_changed_come_first(old, tmp_path):
    new = store(tmp_path / "new", {"same": 1.0}, {}, -1.0)

    def claim(folder, *claims):
        rows = pd.DataFrame(claims, columns=["finding", "sentence", "supported"])
        rows = rows.assign(analysis="variability", position=range(len(rows)))
        write_table(rows, FINDINGS, folder / "tables", False)

    claim(new, ("a", "It is 2.", None), ("b", "It rose.", True), ("c", "Same.", False))
    assert "Findings are not compared: the old run has no table" in diff(old, new)
    claim(old, ("a", "It is 1.", None), ("b", "Unclear.", False), ("c", "Same.", False))
    assert (
        "Findings: 2 of 3 changed, 1 in verdict.\n  variability / b NOW SUPPORTED\n"
        "    was: Unclear.\n    now: It rose.\n  variability / a\n"
    ) in diff(old, new)
    assert "b NO LONGER SUPPORTED" in diff(new, old)
