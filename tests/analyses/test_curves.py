import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from support.ricker_stocks import publish, publish_database, ricker_database
from yearclass.analyses.curves.figures import draw
from yearclass.analyses.curves.findings import find
from yearclass.analyses.curves.settings import CurvesSettings
from yearclass.analyses.curves.tables import MODEL_NAMES
from yearclass.analyses.fit_sheet import draw_sheet
from yearclass.analyses.running import analyse
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.stocks import fit_stocks as fit_variability
from yearclass.models.curves.forms import MODELS
from yearclass.simulate.closed_loop import Scenario, simulate


def fitted(database, **settings):
    return analyse("curves", CurvesSettings(**settings), 1, database)


def test_every_layer_names_the_same_curves():
    assert list(MODELS) == list(MODEL_NAMES) == [*CurvesSettings().models, "constant"]


def test_one_row_a_curve_with_weights_that_favour_the_truth():
    curves = fitted(ricker_database(12, years=60))["curves"]
    assert len(curves) == len(curves.drop_duplicates(["stock", "model"])) == 12 * 6
    assert list(curves.groupby("stock")["weight"].sum()) == approx([1] * 12)
    assert curves.groupby("model")["weight"].mean().idxmax() == "ricker"
    assert set(curves["unit"]) == {"t/km2"}
    ricker = curves[curves["model"] == "ricker"]
    assert list(ricker["u_msy"]) == approx(list(ricker["beta"] * ricker["s_msy"]))


def test_both_kinds_of_error_share_the_weight():
    curves = fitted(ricker_database(1), models="ricker", errors=["ar1", "independent"])["curves"]
    assert list(curves["phi"].notna()) == [True, False]
    assert curves["weight"].sum() == approx(1)


def test_awkward_stocks_are_accounted_for():
    database = ricker_database(4)
    series, stock = database.series, database.series["stock"]
    series.loc[stock == "s0000", "recruits_std"] = np.nan
    series.loc[(stock == "s0001") & (series["year"] > 1985), "spawners_std"] = np.nan
    series.loc[stock == "s0002", "spawners_std"] = 1.0
    series.loc[stock == "s0003", "recruits_std"] = 1.0
    tables = fitted(database)
    assert list(tables["exclusions"]["reason"]) == ["too_few_pairs", "constant_spawners"]
    curves = tables["curves"].set_index(["stock", "model"])
    assert curves.loc["s0000", "flags"].str.contains("no_spr").all()
    assert curves.loc["s0000", "s_msy"].isna().all()
    assert list(curves.loc[("s0003", "hockey_stick"), ["status", "flags"]]) == [
        "failed",
        "exact_fit",
    ]


@pytest.mark.parametrize(
    ("settings", "plots", "finding"),
    [
        ({}, 2, "Across 3 stocks"),
        ({"forecast_years": 0}, 2, "Across 3 stocks"),
        ({"models": "density_independent"}, 0, "Across 3 stocks, only one"),
        ({"min_pairs": 99}, 0, "No stock"),
    ],
)
def test_figures_and_report(tmp_path, settings, plots, finding):
    results = publish(tmp_path, "curves", fitted(ricker_database(3), **settings))
    assert len(list(draw(results))) == plots
    assert next(find(results)).sentence.startswith(finding)


def test_a_fit_sheet_grows_with_the_tables_and_its_fits_pass_through_the_data(tmp_path):
    database = ricker_database(2)
    database.series.loc[database.series["stock"] == "s0001", ["spawners", "spawners_std"]] = np.nan
    assert len(draw_sheet(publish_database(tmp_path, database), "s0000").figure.axes) == 3
    publish(tmp_path, "curves", fitted(database))
    tables = fit_variability(database, VariabilitySettings(null_replicates=0), 1)
    results = publish(tmp_path, "variability", tables)
    *_, residuals, survival = draw_sheet(results, "s0000").figure.axes
    assert np.mean([bar.get_height() for bar in residuals.patches]) == approx(0, abs=1e-6)
    line, points = (it.get_data() for it in survival.lines)
    assert np.mean(points[1] - np.interp(points[0], *line)) == approx(0, abs=0.05)
    assert len(draw_sheet(results, "s0001").figure.axes) == 2


def test_a_tie_is_called_a_tie_and_a_clear_lead_is_not(tmp_path):
    database = simulate(Scenario(stocks=30), 1).database()
    for models, words in (
        (["beverton_holt", "hockey_stick"], "tie, with mean AICc weights"),
        (["ricker", "density_independent"], "the Ricker curve has the highest"),
    ):
        tables = fitted(database, models=models, forecast_years=0)
        assert words in next(find(publish(tmp_path, "curves", tables))).sentence


def test_independent_errors_are_flagged_where_residuals_are_autocorrelated():
    def share(rho, errors):
        scenario = Scenario(stocks=60, years=(40, 45), rho=rho, spawner_error=0, regional_share=0)
        tables = fitted(
            simulate(scenario, 1).database(), models="ricker", errors=errors, forecast_years=0
        )
        return tables["curves"]["flags"].str.contains("autocorrelated_residuals").mean()

    assert share(0.7, "independent") > 0.9
    assert share(0, "independent") < 0.12
    assert share(0.7, "ar1") == 0


def test_constant_recruitment_is_the_mean_of_ln_r_with_its_t_interval():
    database = ricker_database(1)
    row = fitted(database, models="constant")["curves"].iloc[0]
    logs = np.log(database.series["recruits_std"])
    interval = stats.ttest_1samp(logs, 0).confidence_interval()
    assert list(row.filter(like="log_recruits")) == approx([logs.mean(), *interval])
    assert row["loglik"] == approx(stats.norm.logpdf(logs, logs.mean(), logs.std(ddof=0)).sum())
    assert "log_alpha" not in row and "s_msy" not in row


def test_a_fixed_break_is_a_mean_about_that_stick_and_costs_no_parameter():
    database = ricker_database(6)
    free = fitted(database, models="hockey_stick")["curves"]
    assert list(free["b_lim"]) == approx(list(1 / free["beta"]))
    assert list(free["b_lim_low"]) == approx(list(1 / free["beta_high"]), nan_ok=True)
    database = ricker_database(6)
    database.stocks["blim"] = [free["b_lim"][0] * 100, np.nan, -1, *[np.nan] * 3]
    fixed = fitted(database, models="hockey_stick", hockey_break="Blim")["curves"]
    assert list(fixed["log_alpha"][:2]) == approx(list(free["log_alpha"][:2]))
    assert free["aicc"][0] - fixed["aicc"][0] > 2
    flags = fixed["flags"].str.extract("(fixed_break|bad_break)")[0].fillna("")
    assert list(flags[:3]) == ["fixed_break", "", "bad_break"]
    lowest = fitted(database, models=["hockey_stick", "constant"], hockey_break="lowest")["curves"]
    assert list(lowest["weight"]) == approx([0.5] * 12)


def test_mean_corrected_points_are_those_of_the_mean_curve():
    row = fitted(ricker_database(1), models="beverton_holt", mean_corrected=True)["curves"].iloc[0]
    alpha = np.exp(row["log_alpha"] + row["sigma"] ** 2 / 2)
    assert row["steepness_mean"] == approx(alpha / (4 + alpha))
    assert row["s_msy_mean"] == approx((alpha**0.5 - 1) / row["beta"])


def test_the_average_of_one_curve_is_its_regression_band_and_of_several_lies_among_them():
    database = ricker_database(1)
    spawners, recruits = database.series["spawners_std"], database.series["recruits_std"]
    one = fitted(database, models="ricker", averaged=True)["curve_averages"]
    line = sm.OLS(np.log(recruits / spawners), sm.add_constant(spawners)).fit()
    band = np.exp(line.get_prediction(sm.add_constant(one["spawners"])).conf_int())
    limits = one[["recruits_low", "recruits_high"]].div(one["spawners"], axis=0)
    assert limits.to_numpy() == approx(band, rel=1e-3)
    tables = fitted(database, models=list(MODELS), averaged=True)
    every = tables["curve_averages"]
    assert every["recruits"].between(every["recruits_low"], every["recruits_high"]).all()
    weight = tables["curves"].set_index("model")["weight"]["ricker"]
    assert (every["recruits"] > weight * one["recruits"]).all()
