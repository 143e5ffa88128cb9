import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from pydantic import ValidationError

from support.ricker_stocks import publish
from yearclass.analyses.convexity.figures import draw
from yearclass.analyses.convexity.findings import find
from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.convexity.study import run_study
from yearclass.errors import InputError
from yearclass.simulate.convexity import simulate_counts, write_demo
from yearclass.tables.results import Results

COUNTS = simulate_counts(30, 500, np.random.default_rng(1))
PAIRS = COUNTS.assign(age1=COUNTS["age1"].shift(-1))


@pytest.fixture
def run(tmp_path):
    def run_table(table, **keys):
        table.to_csv(tmp_path / "counts.csv", index=False)
        keys = {"start": "age0", "end": "age1", "df": 2, "bootstrap": 0} | keys
        return run_study("<b>$a_1", ConvexityStudy(path=tmp_path / "counts.csv", **keys), 1)

    return run_table


def test_the_three_layouts_give_the_same_cohorts(run):
    long = COUNTS.rename(columns={"age0": 0, "age1": 1}).melt("year", var_name="age")
    by_age = run(long[::-1], age="age", count="value", start=0, end=1)
    for tables in (run(COUNTS[::-1], lag=1), by_age):
        assert_frame_equal(tables["convexity_cohorts"], run(PAIRS)["convexity_cohorts"])
        assert "exclusions" not in tables


def test_a_missing_year_loses_two_cohorts_and_shifts_none(run):
    tables = run(COUNTS[COUNTS["year"] != 2000], lag=1)
    expected = PAIRS[~PAIRS["year"].isin([1999, 2000, 2019])]
    assert_allclose(tables["convexity_cohorts"][["year", "start", "end"]], expected)
    assert tables["exclusions"]["detail"].tolist() == ["years 1999, 2000"]


def test_each_count_is_divided_by_the_effort_of_its_own_year(run):
    hauls = np.arange(1, 31)
    totals = COUNTS.assign(age0=COUNTS["age0"] * hauls, age1=COUNTS["age1"] * hauls, hauls=hauls)
    cohorts = run(totals, lag=1, effort="hauls")["convexity_cohorts"]
    assert_allclose(cohorts[["year", "start", "end"]], PAIRS[:-1])


def test_a_zero_start_is_used_by_the_convexity_test_only(run):
    tables = run(COUNTS.assign(age0=np.r_[0, COUNTS["age0"][1:]]), lag=1)
    assert tables["convexity_tests"]["n"].tolist() == [29, 28]
    assert tables["exclusions"]["reason"].tolist() == ["zero_start"]


def test_a_short_series_is_named_and_does_not_disturb_the_others(run):
    table = pd.concat([COUNTS.assign(bay="a"), COUNTS[:5].assign(bay="b"), COUNTS.assign(bay="c")])
    keys = {"lag": 1, "series": "bay", "bootstrap": 19}
    tables, alone = run(table, **keys), run(table[table["bay"] == "c"], **keys)
    tests = tables["convexity_tests"]
    assert tests["status"].tolist() == ["ok", "ok", "failed", "failed", "ok", "ok"]
    assert tables["exclusions"]["reason"].tolist() == ["too_few_rows"]
    assert tables["convexity_pooled"]["k"].tolist() == [2, 2]
    assert_allclose(tests["p_bootstrap"][4:], alone["convexity_tests"]["p_bootstrap"])


@pytest.mark.parametrize(
    ("table", "flag"),
    [
        (PAIRS.assign(age1=PAIRS["age1"] / 7), "non_integer_counts"),
        (PAIRS.assign(year=PAIRS["year"] // 2), "repeated_years"),
        (PAIRS.assign(age1=PAIRS["age0"] // 2 * (PAIRS["year"] - 1980)), "serial_correlation"),
    ],
)
def test_flags(run, table, flag):
    assert flag in run(table)["convexity_tests"]["flags"][0]


@pytest.mark.parametrize("table", [COUNTS.drop(columns="age1"), COUNTS.drop(columns="year")])
def test_a_missing_column_is_a_named_reason(run, table):
    assert run(table, lag=1)["exclusions"]["reason"].tolist() == ["missing_column"]


@pytest.mark.parametrize(
    ("table", "message"),
    [(pd.concat([COUNTS] * 2), "row 32: the year 1990"), (COUNTS.assign(age1=-1), "row 2: age1")],
)
def test_a_wrong_table_stops_the_run(run, table, message):
    with pytest.raises(InputError, match=message):
        run(table, lag=1)


@pytest.mark.parametrize(
    "keys",
    [
        {"age": "age"},
        {"age": "age", "count": "n"},
        {"age": "age", "count": "n", "start": 1, "end": 0},
        {"age": "age", "count": "n", "start": 0, "end": 1, "lag": 1},
        {"end": "x"},
        {"effort": "hauls"},
    ],
)
def test_contradictory_settings_are_refused(keys):
    with pytest.raises(ValidationError):
        ConvexityStudy(**{"path": "a", "start": "x", "end": "y"} | keys)


def test_the_demo_shows_density_dependence(run, tmp_path):
    write_demo(tmp_path, 2011)
    tables = run(pd.read_csv(tmp_path / "seine_counts.csv"), lag=1, series="area")
    p = tables["convexity_tests"].groupby("series")["p_one_sided"].max()
    assert (p < 0.05).to_dict() == {"inner_fjord": True, "open_coast": False, "outer_fjord": True}


@pytest.mark.parametrize(
    ("table", "keys", "figures", "finding"),
    [
        (PAIRS.drop(columns="year"), {}, 2, "convexity test on 29 cohorts"),
        (
            pd.concat(PAIRS.assign(bay=f"${i}_") for i in range(5)),
            {"series": "bay"},
            4,
            "of 5 series",
        ),
        (PAIRS[:4], {}, 0, "No series"),
    ],
)
def test_figures_and_report(run, tmp_path, table, keys, figures, finding):
    publish(tmp_path, "convexity", run(table, **keys))
    results = Results(tmp_path)
    assert len(list(draw(results))) == figures
    assert finding in next(find(results)).sentence
