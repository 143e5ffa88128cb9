import io

import pandas as pd
import pytest

from support.made_stocks import written
from yearclass.commands.read import read
from yearclass.errors import InputError

STATED = (
    "stock,year,spawners,recruits,spawner_unit,recruit_unit,recruit_year,recruit_age\n"
    "a,2000,1,5,kt,thousands,at_age,1\na,2001,2,6,kt,thousands,at_age,1\n"
)


def printed(path):
    return pd.read_csv(io.StringIO(read(path, None)))


def test_it_prints_base_units_by_year_class_and_reads_back_the_same(tmp_path):
    path = written(tmp_path / "a.csv", STATED)
    rows = printed(path)
    assert rows.set_index("year").loc[2000, ["spawners", "recruits", "lag"]].tolist() == [
        1000,
        6000,
        1,
    ]
    again = printed(written(tmp_path / "again.csv", read(path, "table")))
    pd.testing.assert_frame_equal(again.iloc[:, :5], rows.iloc[:, :5])


def test_recruits_of_unknown_lag_stay_where_they_are_and_formulas_are_defused(tmp_path):
    rows = printed(written(tmp_path / "a.csv", "stock,year,spawners,recruits\n=1+1,2000,1,5\n"))
    assert rows.loc[0, ["stock", "year", "recruits"]].tolist() == ["'=1+1", 2000, 5]
    assert "unknown_lag" in rows["flags"][0]


def test_an_unknown_format(tmp_path):
    with pytest.raises(InputError, match="Use one of: table, myers"):
        read(tmp_path, "excel")
