import pytest

from support.source_samples import write
from yearclass.errors import InputError
from yearclass.sources.stock_sheet import read_stock_sheet


def sheet(tmp_path, text):
    return read_stock_sheet(write(tmp_path, {"stocks.csv": text}) / "stocks.csv")


def test_known_columns_in_any_spelling_and_no_blank_cells(tmp_path):
    text = "My stocks\nSTOCK;Recruit Year;SPR F0;Lat;species\nNA;At age;11,5;-3;NA\n007;;n/a;;\n"
    assert sheet(tmp_path, text) == {
        "NA": {"recruit_year": "at_age", "spr_f0": 11.5, "latitude": -3},
        "007": {},
    }


def test_other_columns_are_numbers_unless_that_would_harm_an_id(tmp_path):
    text = (
        "stock,depth,code,square,partner,rival,rule\n12,80,007,37E5,NA,12,none\nNA,NA,8,1,12,,x\n"
    )
    assert sheet(tmp_path, text) == {
        "12": {
            "depth": 80,
            "code": "007",
            "square": "37E5",
            "partner": "NA",
            "rival": "12",
            "rule": "none",
        },
        "NA": {"code": "8", "square": "1", "partner": "12", "rule": "x"},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stock,latitude\na,1\nb,91\n", "row 3: latitude is '91.0', but must be"),
        ("stock,area_km2\na,-999\n", "row 2: area_km2"),
        ("stock,recruit_age\na,two\n", "row 2: recruit_age is 'two'"),
        ("stock,recruit_year\na,1990\n", "row 2: recruit_year"),
        ("stock,name\na,x\nb,y\na,z\n", "row 4: stock 'a' is also on row 2"),
        ("stock,lat,latitude\na,1,2\n", "two columns give latitude"),
        ("name,species\na,b\n", "no column 'stock'"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"stocks\.csv.*{message}"):
        sheet(tmp_path, text)
