import pytest

from support.source_samples import read, write
from yearclass.errors import InputError


def read_text(tmp_path, text, **keys):
    return read(write(tmp_path, {"cod.csv": text}), **keys)


def test_many_stocks_keep_their_ids_and_own_fields(tmp_path):
    text = "Stock,Year,SSB,Spawner unit\n007,1991,2,t\nNA,1990,3,kg\n007,1990,1,\n4X,1990,4,t\n"
    stocks = read_text(tmp_path, text)
    assert list(stocks) == ["007", "4X", "NA"]
    assert stocks["007"].spawners.tolist() == [1, 2]
    assert stocks["NA"].fields == {"spawner_unit": "kg"}


def test_headers_state_units_age_and_year_class(tmp_path):
    text = "Brood year,SSB (low),ssb_kt,Recruits age 3 ('000)\n1990,1,2,3\n"
    stock = read_text(tmp_path, text)["cod"]
    assert (stock.spawners[0], stock.recruits[0]) == (2, 3)
    assert stock.fields == {
        "spawner_unit": "kt",
        "recruit_unit": "thousands",
        "recruit_age": 3,
        "recruit_year": "year_class",
        "recruit_basis": "observed",
    }


def test_columns_outrank_synonyms(tmp_path):
    text = "when,stock,ssb,r\n1990,5,6,7\n"
    stock = read_text(tmp_path, text, columns={"year": "WHEN", "spawners": "stock"})["cod"]
    assert (stock.spawners[0], stock.fields) == (5, {})


def test_a_stock_sheet_in_the_folder_is_not_a_stock(tmp_path):
    write(tmp_path, {"stocks.csv": "stock,species\ncod,Gadus morhua\n", "plot.png": b"\0"})
    assert list(read_text(tmp_path, "year,ssb\n1990,1\n")) == ["cod"]


@pytest.mark.parametrize(
    ("text", "flags", "dropped"),
    [
        ("year,ssb\n1990,1\n1990,1\n", (), {"repeated_values": 1}),
        ("year,ssb\n1990,1\nMean,1\n", (), {"note_rows": 1}),
        ("year,ssb,r\n1990,1\n1991,1,2\n", ("short_rows",), {}),
        ("year,ssb\n1990,1200\n1991,1300\n1992,14", ("possibly_truncated",), {}),
        ("year,ssb\n1990,1200\n1991,1300\n1992,NA", (), {}),
        ("stock,year,ssb\ncod,1990,1\nCod,1991,1\n", ("id_differs_only_by_case",), {}),
    ],
)
def test_what_is_odd_is_flagged_or_counted(tmp_path, text, flags, dropped):
    stock = read_text(tmp_path, text)["cod"]
    assert (set(stock.flags) - {"missing_series"}, stock.dropped) == (set(flags), dropped)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,ssb\n1990,1\n1991,2\n1990,3\n", "row 4: duplicate year 1990 .* row 2"),
        ("year,ssb\n1990.5,1\n", "row 2: year is '1990.5'"),
        ("year,ssb\n19900,1\n", "row 2: year is 19900"),
        ("year,ssb\n1990,1\n199O,1\n", "row 3: year is '199O'"),
        ("stock,when,ssb\na,1990,1\n", "no column of year"),
        ("year,ssb,spawners\n1990,1,2\n", "both 'ssb' and 'spawners'"),
        ("year,stock,recruits\n1990,10,2\n1991,12,3\n", "holds amounts rather than ids"),
        ("stock,year,ssb\na,1989,1\na,1990,1\n,1991,2\n", "row 4: stock is empty"),
        ("year,ssb,spawner_unit\n1990,1,t\n1991,2,kg\n", "row 3: spawner_unit .* changes"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)
