import numpy as np
import pandas as pd
import pytest

from support.state_space import coast, database_of, published
from yearclass.analyses.productivity.figures import draw
from yearclass.analyses.productivity.findings import find
from yearclass.analyses.productivity.pool import pool_stocks
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.stocks import fit_stocks

SETTINGS = ProductivitySettings(trends_by=["latitude", "sea"], forecast_years=4)


@pytest.fixture(scope="module")
def database():
    (first, second, third), _, _ = coast(np.random.default_rng(1), 3)
    years, spawners, recruits = first
    series = {
        "$a_1": first,
        "falling": (years, spawners, recruits * np.exp(-0.3 * (years - years[-1]))),
        "no spr": second,
        "short": [it[:8] for it in third],
        "biennial": (2 * years, spawners, recruits),
        "linear": (years, 3000.0 - years, recruits),
    }
    found = database_of(series, latitude=[1, 2, 3, 4, 5, np.nan], sea=["_x", "_x", *"yyyy"])
    found.series.loc[found.series["stock"] == "no spr", "recruits_std"] = np.nan
    return found


@pytest.fixture(scope="module")
def tables(database):
    return fit_stocks(database, SETTINGS, seed=1)


def test_each_stock_is_fitted_or_has_a_reason(tables):
    assert tables["exclusions"][["stock", "reason"]].values.tolist() == [["short", "too_few_pairs"]]
    fits = tables["productivity_fits"].set_index(["stock", "model"])
    assert len(fits) == 5 * 8
    assert fits["flags"][fits["status"] != "ok"].to_dict() == {
        ("linear", "trend_a"): "spawners_follow_year"
    }
    assert (fits.groupby("stock")["predictive_n"].nunique() == 1).all()
    trends = tables["productivity_trends"].set_index("stock")
    assert trends.loc["linear", "flags"] == "collinear_with_spawners"
    skill = tables["productivity_skill"].query("flags == 'nothing_to_forecast'")
    assert set(skill["stock"]) == {"biennial"}


def test_the_trend_is_per_decade(tables):
    trend = tables["productivity_trends"].set_index("stock")["trend"]
    assert trend["falling"] - trend["$a_1"] == pytest.approx(-3)
    assert tables["productivity_changes"].set_index("stock").loc["falling", "p_below"] > 0.99


def test_reference_points_maximize_surplus_and_need_an_spr(tables):
    states = tables["productivity_states"]
    defined = (states["log_alpha"] > 0) & (states["beta"] > 0) & (states["stock"] != "no spr")
    assert (states["s_msy"].notna() == defined).all()
    rows = states[defined]
    survival = np.exp(rows["log_alpha"] - rows["beta"] * rows["s_msy"])
    assert rows["u_msy"].to_numpy() == pytest.approx(1 - 1 / survival)
    assert rows["u_msy"].to_numpy() == pytest.approx(rows["beta"] * rows["s_msy"])


def test_depensation_is_found_with_its_sign():
    random = np.random.default_rng(1)
    spawners = random.uniform(0.05, 2, (20, 60))
    recruits = spawners**1.8 * np.exp(random.normal(1 - spawners, 0.2))
    database = database_of({str(i): (np.arange(60), spawners[i], recruits[i]) for i in range(20)})
    settings = ProductivitySettings(models=[], forecast_years=0)
    rows = fit_stocks(database, settings, 1)["productivity_depensation"]
    assert rows["slope"].mean() == pytest.approx(0.8, abs=3 * rows["slope"].sem())
    assert rows["p_depensation"].min() > 0.975


def test_results_do_not_depend_on_batches(database, tables):
    batches = [["no spr", "linear", "short"], ["falling", "biennial", "$a_1"]]
    parts = [fit_stocks(database, SETTINGS.model_copy(update={"stocks": it}), 1) for it in batches]
    joined = {name: pd.concat([it[name] for it in parts if name in it]) for name in tables}
    expected = pool_stocks(tables, database, SETTINGS, 1)
    for name, table in pool_stocks(joined, database, SETTINGS, 1).items():
        pd.testing.assert_frame_equal(table, expected[name], check_exact=True)
    changes = joined["productivity_changes"].sort_values("stock", ignore_index=True)
    pd.testing.assert_frame_equal(changes, tables["productivity_changes"], check_exact=True)


def test_tables_figures_and_report(database, tables, tmp_path):
    pooled = pool_stocks(tables, database, SETTINGS, 1)
    results = published(tmp_path, "productivity", database, tables, pooled)
    assert results.table("productivity_pooled").set_index("quantity")["k"].to_dict() == {
        **dict.fromkeys(("rmse_vs_constant", "rmse_vs_constant_clustered"), 4),
        **dict.fromkeys(("rmse_vs_recent_mean", "rmse_vs_recent_mean_clustered"), 4),
        **dict.fromkeys(("trend", "trend_clustered"), 4),
        **dict.fromkeys(("share_below", "share_changed"), 5),
    }
    assert "(no value)" in set(results.table("productivity_groups")["group"])
    assert len(list(draw(results))) == 7
    assert "below their own long-term productivity" in list(find(results))[1].sentence


@pytest.mark.parametrize(
    ("stocks", "figures"), [(["short"], 0), (["linear"], 4), (["biennial"], 5)]
)
def test_one_stock_or_none(database, tmp_path, stocks, figures):
    settings = ProductivitySettings(stocks=stocks, models=[], trends_by=["sea"], forecast_years=2)
    tables = fit_stocks(database, settings, 1)
    pooled = pool_stocks(tables, database, settings, 1)
    results = published(tmp_path, "productivity", database, tables, pooled)
    assert set(results.table("productivity_pooled")["quantity"]) <= {"share_changed"}
    assert len(list(draw(results))) >= figures
    assert len(list(find(results))) == 1
