from support.made_stocks import build, stock, wandering
from yearclass.report.sections.data import describe
from yearclass.tables.core import TABLES
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table


def section(folder, stocks, **keys):
    database = build(stocks, **keys)
    (folder / "tables").mkdir(exist_ok=True)
    for schema in TABLES:
        write_table(getattr(database, schema.name), schema, folder / "tables", simulated=False)
    return describe(Results(folder))


def test_it_warns_of_duplicates_until_they_are_excluded(tmp_path):
    stocks = [
        stock("a", *wandering(1), spr_f0=2.0),
        stock("b", *wandering(1)),
        stock("c", [0, 1], [1, 1], recruit_year=None),
    ]
    found = section(tmp_path, stocks)
    assert "3 stocks from 1 source: 2 usable" in found.findings[0]
    assert "seems to duplicate" in " ".join(found.caveats)
    tables = {display.caption: display.frame.to_numpy().tolist() for display in found.displays}
    assert tables["Populations entered more than once"] == [["a", "b"]]
    assert ["nonpositive_spawners", 1, 1] in tables["Values and rows left out in reading"]
    excluded = section(tmp_path, stocks, exclude_flagged=["shorter_duplicate"])
    assert "seems to duplicate" not in " ".join(excluded.caveats)


def test_a_database_with_nothing_to_remark_on(tmp_path):
    assert not section(tmp_path, [stock("a", [1, 2])]).caveats
