from support.made_stocks import build, stock, wandering
from yearclass.report.data import describe
from yearclass.tables.core import TABLES
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table


def section(folder, stocks, **keys):
    database = build(stocks, **keys)
    (folder / "tables").mkdir(exist_ok=True)
    for schema in TABLES:
        write_table(getattr(database, schema.name), schema, folder / "tables", simulated=False)
    return describe(Results(folder))


def test_it_counts_stocks_and_populations(tmp_path):
    stocks = [
        stock("a", *wandering(1), spr_f0=2.0),
        stock("b", *wandering(1)),
        stock("c", [0, 1], [1, 1], recruit_year=None),
    ]
    found = section(tmp_path, stocks)
    assert "3 stocks from 1 source: 2 usable" in found.details[0]
    assert "seem to be 1 population" in found.details[1]
    tables = {display.caption: display.frame.to_numpy().tolist() for display in found.displays}
    assert tables["Populations entered more than once"] == [["a", "b"]]
    assert ["nonpositive_spawners", 1, 1] in tables["Values and rows left out in reading"]
    assert len(section(tmp_path, stocks, exclude_flagged=["shorter_duplicate"]).details) == 1


def test_model_made_years_are_a_caveat_only_while_they_are_used(tmp_path):
    spawners, recruits = wandering(1)
    recruits[:10] = 1234
    stocks = [stock("a", spawners, recruits)]
    found = section(tmp_path, stocks, years=[2000, 2037])
    assert "Of 40 year classes" in found.details[1]
    assert "leave out 12 (30%): 10 in 1 stock seem to come from" in found.details[1]
    assert not found.caveats
    kept = section(tmp_path, stocks, source_keep=["model_recruits"])
    assert len(kept.details) == 1
    assert "1 stock with a run of identical recruitments" in kept.caveats[0]


def test_a_database_with_nothing_to_remark_on(tmp_path):
    assert not section(tmp_path, [stock("a", [1, 2])]).caveats
