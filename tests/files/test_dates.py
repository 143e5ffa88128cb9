from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from yearclass.errors import InputError
from yearclass.files.dates import read_dates
from yearclass.files.text_table import TextTable


def read(*cells, order=None):
    table = TextTable("larvae.csv", ["date"], [cells], range(2, len(cells) + 2))
    return [
        None if np.isnan(day) else str(date(1970, 1, 1) + timedelta(day))
        for day in read_dates(table, "date", order)
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "1989-05-27",
        "1989/5/27",
        "19890527",
        "1989-05-27 00:00:00",
        "1989-05-27T23:30:00.5-09:00",
        "1989-05-27T23:30Z",
        "27/05/1989",
        "5/27/1989 3:15 PM",
        "27.05.1989",
        "27. 5. 1989",
        "5/27/89",
        "27-May-89",
        "27MAY1989",
        "27MAY1989:10:00:00",
        "May 27, 1989",
        "Saturday, 27th of May 1989",
        "1989 May 27",
        "1989–05–27",
    ],
)
def test_spellings(cell):
    assert read(cell) == ["1989-05-27"]


@given(
    st.dates(date(1950, 1, 1), date(2049, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%d %B %Y", "%b %d, %y", "%d-%b-%y", "%d/%m/%y", "%a %d.%m.%Y"]),
)
def test_round_trip(day, pattern):
    assert read(day.strftime(pattern), order="day_first") == [str(day)]


def test_one_clear_date_settles_the_column():
    assert read("04/05/1989", "", "13/05/1989", "NA") == ["1989-05-04", None, "1989-05-13", None]
    assert read("04/05/1989", "04/13/1989")[0] == "1989-04-05"


def test_the_order_settles_the_rest():
    found = [read("04/05/06", order=it)[0] for it in ("day_first", "month_first", "year_first")]
    assert found == ["2006-05-04", "2006-04-05", "2004-05-06"]


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["05/05/1989", "04/05/1989"], None, r"row 3.*1989-05-04 \(day_first\) or 1989-04-05"),
        (["27/05/06"], None, "could be 2006-05-27 .* or 2027-05-06"),
        (["13/05/1989", "05/13/1989"], None, "row 3.*not in the order of '13/05/1989'"),
        (["13/05/1989"], "month_first", "not in the order of `date_order`"),
        (["1989-04-05", "13/05/1989"], None, "row 2.*may have swapped"),
        (["1989-02-30"], None, "not a date"),
        (["27 May"], None, "not a date"),
        (["32655"], None, "a number and not a date"),
    ],
)
def test_refusals(cells, order, message):
    with pytest.raises(InputError, match=message):
        read(*cells, order=order)
