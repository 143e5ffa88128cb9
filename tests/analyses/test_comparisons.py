import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.ricker_stocks import publish
from yearclass.analyses.catalog import responses
from yearclass.analyses.comparisons.figures import draw
from yearclass.analyses.comparisons.findings import describe, find
from yearclass.analyses.comparisons.pool import holm, pool_results
from yearclass.analyses.comparisons.settings import ComparisonsSettings
from yearclass.pooling.meta_regression import compare_groups, meta_regress

REFERENCE = Path(__file__).parents[1] / "reference/metafor/expected.json"
METAFOR = json.loads(REFERENCE.read_text())["heterogeneous"]
DATA = pd.DataFrame(METAFOR["data"]).assign(stock=lambda it: "s" + it["id"].astype(str))


@pytest.fixture
def compared(tmp_path):
    """Every response is metafor's `y`, among rows that must not be used."""
    stocks = DATA[["stock"]].assign(
        basin=DATA["group"],
        latitude=DATA["x"],
        area_code=DATA["id"] % 2,
        source="one",
        patchy=[None, "rare", *DATA["group"][2:]],
    )
    publish(tmp_path, "core", {"stocks": stocks})
    own = DATA[["stock"]].assign(status="ok")
    fits = own.assign(model="ricker", estimator="reml_ar1", eta1=DATA["y"], eta1_se=DATA["se"])
    others = [fits.assign(model="schaefer", eta1=9), fits.assign(estimator="reml", eta1=-DATA["y"])]
    publish(tmp_path, "variability", {"variability_fits": pd.concat([fits, *others])})
    trends = own.assign(trend=DATA["y"], trend_se=DATA["se"])
    publish(tmp_path, "productivity", {"productivity_trends": trends})
    rates = own.assign(own_log_alpha=DATA["y"], own_log_alpha_se=DATA["se"], log_alpha=0.0)
    rates.loc[39, "status"] = "failed"
    results = publish(tmp_path, "reproductive_rate", {"reproductive_rate_stocks": rates})
    return lambda **keys: publish(
        tmp_path, "comparisons", pool_results(results, responses(), ComparisonsSettings(**keys))
    )


def test_groups_equal_metafor(compared):
    results, expected = compared(by="basin"), METAFOR["knha"]
    tests = results.table("comparison_tests").set_index("response")
    assert tests["k"].to_dict() == {"eta1": 40, "productivity_trend": 40, "reproductive_rate": 39}
    assert tests["f"]["eta1"] == approx(expected["groups"]["statistic"])
    floored = compare_groups(DATA["y"], DATA["se"], DATA["group"], knapp_hartung="floored")
    assert tests["f"]["productivity_trend"] == approx(floored.statistic)
    # Where the floor binds, F is metafor's unadjusted chi-squared over its degrees of freedom.
    assert floored.statistic == approx(METAFOR["z"]["groups"]["statistic"] / floored.df)
    means = results.table("comparison_groups").query("response == 'eta1'")
    assert list(means["ci_low"]) == approx(expected["group_terms"]["ci_low"], abs=1e-6)
    rest = DATA[:39]
    without = compare_groups(rest["y"], rest["se"], rest["group"], knapp_hartung=True)
    assert tests["p"]["reproductive_rate"] == approx(without.p)


def test_trends_whose_errors_are_too_wide_show_no_false_difference(tmp_path):
    rng, ids = np.random.default_rng(3), [f"s{n}" for n in range(300)]
    columns = {f"c{n}": rng.permutation(np.arange(300) % 10).astype(str) for n in range(40)}
    publish(tmp_path, "core", {"stocks": pd.DataFrame({"stock": ids, **columns})})
    se = rng.lognormal(0, 0.8, 300)
    trend = rng.normal(0, se * np.where(se < 0.5, 0.9, 0.3))
    trends = pd.DataFrame({"stock": ids, "trend": trend, "trend_se": se, "status": "ok"})
    results = publish(tmp_path, "productivity", {"productivity_trends": trends})
    found = pool_results(results, responses(), ComparisonsSettings(by=list(columns)))[
        "comparison_tests"
    ]["p"]
    plain = [compare_groups(trend, se, it, knapp_hartung=True).p for it in columns.values()]
    assert (found < 0.05).mean() <= 0.05
    assert np.mean(np.array(plain) < 0.05) > 0.25


def test_a_numeric_column_gives_a_line(compared):
    test = compared(by="latitude", estimator="reml").table("comparison_tests").iloc[0]
    line = meta_regress(-DATA["y"], DATA["se"], DATA["x"] - test["centre"], knapp_hartung=True)
    at_centre, slope = line.coefficients
    assert list(test[["slope", "at_centre", "at_centre_se"]]) == approx(
        [slope.estimate, at_centre.estimate, at_centre.se]
    )
    assert line.covariance[0, 1] == approx(0, abs=1e-9)


def test_a_small_comparison_is_flagged(compared):
    assert set(compared(by="basin").table("comparison_tests")["flags"]) == {""}
    few = compared(by="latitude", stocks={"basin": ["a", "b"]})
    assert set(few.table("comparison_tests")["flags"]) == {"few_stocks"}
    assert "so few" in describe(few).caveats[-1]


def test_numbers_can_be_labels(compared):
    groups = compared(by="area_code", as_groups="area_code").table("comparison_groups")
    assert set(groups["group"]) == {"0", "1"}


def test_every_stock_left_out_is_recorded(compared):
    exclusions = compared(by="patchy").table("exclusions")
    reasons = dict(zip(exclusions["stock"], exclusions["reason"], strict=True))
    assert reasons == {"s1": "no_value", "s2": "small_group", "s40": "no_estimate"}


def test_a_comparison_that_cannot_be_made_is_a_failed_row(compared):
    results = compared(by=["source", "longitude"])
    tests = results.table("comparison_tests")
    assert set(tests["status"]) == {"failed"}
    assert set(tests["flags"]) == {"too_few_groups", "too_few_estimates"}
    assert not list(draw(results))
    assert len(describe(results).caveats) == 2


def test_figures_and_report(compared):
    results = compared(by=["basin", "latitude"])
    assert [plot.name for plot in draw(results)] == ["basin", "latitude"]
    assert len(list(find(results))) == 6


def test_holm():
    adjusted = holm(pd.Series([0.04, np.nan, 0.01, 0.03, 0.7])).sort_index()
    assert list(adjusted) == approx([0.09, 0.04, 0.09, 0.7])


@pytest.mark.study
@pytest.mark.parametrize(("k", "size"), [(12, 0.075), (33, 0.05), (60, 0.05)])
def test_the_test_has_its_stated_size_unless_stocks_are_few(k, size):
    """metafor is as liberal on 12 stocks, which is the reason for the flag `few_stocks`."""
    rng, p = np.random.default_rng(k), []
    for _ in range(2000):
        se = np.exp(rng.normal(0, 0.5, k))
        y = rng.normal(0, np.hypot(se, 1))
        p.append(compare_groups(y, se, np.arange(k) % 3, knapp_hartung=True).p)
    print("size", k, np.mean(np.array(p) < 0.05))
    assert np.mean(np.array(p) < 0.05) == approx(size, abs=0.015)


def by_family(folder, species, families, rates):
    stocks = pd.DataFrame({"species": species, "family": families}).astype(str)
    stocks = stocks.assign(stock=stocks.index.astype(str), source="one")
    publish(folder, "core", {"stocks": stocks})
    own = stocks[["stock"]].assign(status="ok", own_log_alpha=rates, own_log_alpha_se=0.3)
    results = publish(folder, "reproductive_rate", {"reproductive_rate_stocks": own})
    return pool_results(results, responses(), ComparisonsSettings())["comparison_tests"].iloc[0]


def test_families_shuffled_among_species_seldom_differ(tmp_path):
    random = np.random.default_rng(1)
    species = np.arange(30).repeat([25, 20, 12, 8, 5, *[2] * 10, *[1] * 15])
    rates = random.normal(0, 0.7, 30)[species] + random.normal(0, 0.4, len(species))
    shuffles = (random.permutation(np.arange(30) % 4)[species] for _ in range(40))
    tests = pd.DataFrame(by_family(tmp_path, species, it, rates) for it in shuffles)
    assert (tests["p"] < 0.05).mean() > 0.5
    assert (tests["clustered_p"] < 0.05).mean() <= 0.1


def test_families_of_one_species_each_are_not_compared(tmp_path):
    species = np.arange(3).repeat(10)
    test = by_family(tmp_path, species, species, species + np.random.default_rng(1).random(30))
    assert "too_few_clusters" in test["flags"] and pd.isna(test.get("clustered_p"))


def test_what_neighbours_share_is_seldom_taken_for_an_effect_of_latitude(tmp_path):
    random, place = np.random.default_rng(2), np.arange(12).repeat(10)
    stocks = pd.DataFrame({"latitude": 15.0 + 5 * place, "longitude": 25.0 * place - 150})
    stocks = stocks.assign(stock=stocks.index.astype(str), source="one")
    publish(tmp_path, "core", {"stocks": stocks})
    own, tests = stocks[["stock"]].assign(status="ok", own_log_alpha_se=0.3), []
    for _ in range(40):
        own["own_log_alpha"] = random.normal(0, 0.5, 12)[place] + random.normal(0, 0.4, len(place))
        results = publish(tmp_path, "reproductive_rate", {"reproductive_rate_stocks": own})
        found = pool_results(results, responses(), ComparisonsSettings(by="latitude"))
        tests.append(found["comparison_tests"])
    rejected = (pd.concat(tests)[["p", "clustered_p"]] < 0.05).mean()
    assert rejected["p"] > 0.3 and rejected["clustered_p"] <= 0.1
