import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from yearclass.errors import InputError
from yearclass.sources.lowestoft import read_lowestoft

HEAD = "Stock weights\n1 4\n2000 2002\n0 1\n"
CLEAN = HEAD + "1\n0.25 1.5\n0.5 NA\n0.75 2.5\n"
VALUES = [[0.25, 1.5], [0.5, np.nan], [0.75, 2.5]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("lowestoft") / "sw.dat"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lowestoft(path)

    return read


@pytest.mark.parametrize(
    ("body", "by_year", "values"),
    [
        ("2\n1 2\n", False, [[1, 2]]),
        ("3\n0.67\n", False, [[0.67, 0.67]]),
        ("5\n1\n2\n3\n", True, [[1, 1], [2, 2], [3, 3]]),
        ("1\n1 2 9\n3 4 9\n5 6 9\n", True, [[1, 2], [3, 4], [5, 6]]),
    ],
)
def test_layouts(read, body, by_year, values):
    table = read(HEAD + body)
    assert_array_equal(table.values, values)
    assert (table.years is not None) == by_year
    assert list(table.ages) == [0, 1]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\t\r\n") + "\r\n",
        CLEAN.rstrip() + " #' stop('this is not run')",
        CLEAN.replace(".", ","),
        CLEAN.replace(" ", ","),
        CLEAN.replace("Stock weights", ""),
        CLEAN.encode("utf-16"),
        CLEAN.replace("Stock", "Færøerne").encode("cp1252"),
    ],
)
def test_as_people_save_it(read, content):
    assert_array_equal(read(content).values, VALUES)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2002", "2003", "3 rows of data"),
        ("0 1\n1", "0 1\n4", "line 5: the layout code"),
        ("0.5 NA", "0.5", "line 7: has 1 values for 2 ages"),
        ("1.5", "1.S", "line 6: '1.S'"),
        ("1.5", "-9", "line 6: '-9'"),
        ("2000 2002", "2002 2000", "line 3"),
    ],
)
def test_faults_are_located(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


def test_no_cut_gives_a_shorter_table(read):
    for length in range(CLEAN.index("2.5")):
        with pytest.raises(InputError, match=r"sw\.dat"):
            read(CLEAN[:length])


@settings(max_examples=400)
@given(
    st.integers(len(HEAD), len(CLEAN)) | st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.binary(max_size=4) | st.text("0123456789 \n,;.-e#", max_size=6).map(str.encode),
)
def test_damage_gives_an_error_or_a_whole_table(read, start, length, insert):
    try:
        table = read(CLEAN.encode()[:start] + insert + CLEAN.encode()[start + length :])
    except InputError as error:
        assert "sw.dat" in str(error)
        return
    assert table.values.shape == (1 if table.years is None else len(table.years), len(table.ages))
    assert not (np.isinf(table.values) | (table.values < 0)).any()
    if start > len(HEAD) + 1:
        assert table.values.shape == (3, 2)
