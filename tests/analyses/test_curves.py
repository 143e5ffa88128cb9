import numpy as np
import pytest
from pytest import approx

from support.ricker_stocks import publish, publish_database, ricker_database
from yearclass.analyses.curves.figures import draw
from yearclass.analyses.curves.findings import find
from yearclass.analyses.curves.settings import CurvesSettings
from yearclass.analyses.curves.stocks import fit_stocks
from yearclass.analyses.curves.tables import MODEL_NAMES
from yearclass.analyses.fit_sheet import draw_sheet
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.stocks import fit_stocks as fit_variability
from yearclass.models.curves.forms import MODELS


def fitted(database, **settings):
    return fit_stocks(database, CurvesSettings(**settings), seed=1)


def test_every_layer_names_the_same_curves():
    assert list(MODELS) == list(MODEL_NAMES) == CurvesSettings().models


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
        ({"models": "density_independent"}, 0, "One stock-recruit curve"),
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
