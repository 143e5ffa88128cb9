import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from support.made_stocks import written
from yearclass.errors import InputError
from yearclass.sources.at_age import read_biology

TAF = 'Year,"1","2+"\n2001,0.3,0.4\n2000,0.1,0.2\n'
PLAIN = (
    "year,age,weight,maturity,M\n2000,1,1,0,0.3\n2000,2+,2,1,0.2\n2001,1,3,0,0.3\n2001,2+,4,1,0.2\n"
)


def taf(folder, **texts):
    for name, text in (dict.fromkeys(("wstock", "maturity", "natmort"), TAF) | texts).items():
        written(folder / "data" / f"{name}.csv", text)
    return folder


def test_taf_tables_come_from_data_and_not_from_the_rounded_report(tmp_path):
    written(tmp_path / "report/natmort.csv", "Year,1\n2000,9\n")
    biology = read_biology(taf(tmp_path, wstock_full="Year,1\n2000,0\n"))
    for table in (biology.weight, biology.mortality):
        assert_array_equal(table.values, [[0.1, 0.2], [0.3, 0.4]])
        assert table.plus_group
    assert biology.spawning_time is None


def test_seasonal_mortality_adds_up(tmp_path):
    seasons = "Year,Step,1\n2000,1,0.25\n2000,2,0.5\n"
    biology = read_biology(taf(tmp_path, natmort=seasons, wstock=seasons))
    assert_allclose([biology.mortality.values, biology.weight.values], [[[0.75]], [[0.25]]])


def test_a_column_that_is_no_age_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match="one column for each age"):
        read_biology(taf(tmp_path, wstock=TAF.replace("2+", "older")))


def test_lowestoft_sets(tmp_path):
    def add(prefix, *names):
        for name in names:
            written(tmp_path / f"{prefix}{name}.DAT", "title\n1 2\n2000 2001\n1 2\n3\n0.5\n")

    add("COD", "SW", "MO_RAW")
    assert read_biology(tmp_path) is None
    add("COD", "NM", "MO", "PM", "PF")
    assert read_biology(tmp_path).origin == "CODSW.DAT CODMO.DAT CODNM.DAT CODPM.DAT"
    add("HAD", "SW", "MO", "NM")
    with pytest.raises(InputError, match="two sets"):
        read_biology(tmp_path)
    assert read_biology(tmp_path / "HAD*").origin.startswith("HADSW")


def test_a_plain_table(tmp_path):
    biology = read_biology(written(tmp_path / "b.csv", PLAIN))
    assert_array_equal(biology.weight.values, [[1, 2], [3, 4]])
    assert_array_equal(biology.weight.years, [2000, 2001])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2001,1,", "2000,1,", "row 4: repeats"),
        ("2001,1,", "2001,1.5,", "row 4: age"),
        (",4,1,0.2\n", ",4,1", "row 5"),
        ("maturity", "ripe", "It needs age"),
        (",3,", ",-3,", "negative"),
    ],
)
def test_faults_are_located(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_biology(written(tmp_path / "b.csv", PLAIN.replace(old, new)))


@given(st.integers(0, len(TAF)), st.integers(0, 9), st.text('012,;."\n+-a', max_size=4))
def test_damage_gives_an_error_or_a_whole_table(tmp_path_factory, start, length, insert):
    folder = taf(
        tmp_path_factory.mktemp("taf"), wstock=TAF[:start] + insert + TAF[start + length :]
    )
    try:
        weight = read_biology(folder).weight
    except InputError as error:
        assert "wstock.csv" in str(error)
    else:
        assert weight.values.shape == (len(weight.years), len(weight.ages))
