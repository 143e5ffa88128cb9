import ast
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.made_stocks import build
from support.real_data import ROOT, myers_database
from yearclass.models.curves.forms import Curve
from yearclass.models.reference_points import reference_points
from yearclass.simulate.closed_loop import Scenario, simulate

TRUTHS = ("ricker", "beverton_holt")
EXACT = Scenario(spawner_error=0, recruit_error=0, shrunken_years=0, years=(60, 60))


def deviations(ocean, truth="ricker"):
    """The series, with each year's departure from the stock's true curve as `e`."""
    table = ocean.database().series.join(ocean.series[["change", "model_made"]])
    table = table.merge(ocean.truth, on="stock")
    curve = Curve(truth, table["log_alpha"].to_numpy(), table["beta"].to_numpy())
    return table.assign(
        e=np.log(table["recruits_std"] / curve.recruits(table["spawners"].to_numpy()))
    )


def ricker_residuals(database):
    """The median stock's residual SD and lag-1 correlation."""
    found = []
    for pairs in (stock.pairs() for stock in database.select()):
        if len(pairs.years) >= 15:
            y, s = np.log(pairs.recruits / pairs.spawners), pairs.spawners / pairs.spawners.max()
            e = y - np.polyval(np.polyfit(s, y, 1), s)
            found.append((e.std(ddof=2), e[1:] @ e[:-1] / (e @ e)))
    return np.median(found, axis=0)


@pytest.mark.parametrize("truth", TRUTHS)
def test_residuals_resemble_those_of_myers_stocks(shared, truth):
    simulated = ricker_residuals(simulate(Scenario(truth), 1).database())
    assert simulated == pytest.approx(ricker_residuals(myers_database()), abs=0.08)


@pytest.mark.parametrize("truth", TRUTHS)
def test_the_noise_is_as_the_scenario_says(truth):
    table = deviations(simulate(replace(EXACT, truth=truth), 2), truth)
    z = table.assign(z=table["e"] / table["sigma"]).pivot(index="year", columns="stock")["z"]
    assert np.nanmean(z**2) == pytest.approx(1, abs=0.06)
    assert np.nanmean(z * z.shift()) == pytest.approx(0.45, abs=0.05)
    region = table.groupby("stock")["region"].first().to_numpy()
    together, correlation = region == region[:, None], z.corr().to_numpy()
    assert np.median(correlation[together]) == pytest.approx(0.3, abs=0.06)
    assert np.median(correlation[~together]) == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize("truth", TRUTHS)
def test_reference_points_agree_with_the_fits_own(truth):
    stocks = simulate(Scenario(truth), 3).truth
    points = reference_points(Curve(truth, stocks["log_alpha"].values, stocks["beta"].values))
    for name in ("s_unfished", "steepness", "s_msy", "u_msy"):
        assert stocks[name].to_numpy() == pytest.approx(getattr(points, name), rel=1e-8)


def test_recruits_become_spawners():
    ocean = simulate(replace(EXACT, salmon_share=1.0), 4)
    pinks = ocean.truth.query("maturity_age == 2")["stock"]
    series = ocean.series[ocean.series["stock"].isin(pinks)]
    returned = series.groupby("stock")["recruits"].shift(2)
    assert (series["spawners"] / returned).dropna().between(0.01, 1).all()
    assert np.log(series["spawners"]).diff().corr(np.log(returned).diff()) > 0.8


def test_eta1_is_the_slope_of_log_variance_on_relative_spawners():
    table = deviations(simulate(replace(EXACT, eta1=-2.0), 5))
    relative = table["spawners"] / table.groupby("stock")["spawners"].transform("max")
    centred = relative - relative.groupby(table["stock"]).transform("mean")
    slope = np.polyfit(centred, np.log((table["e"] / table["sigma"]) ** 2), 1)[0]
    assert slope == pytest.approx(-2, abs=0.25)


def test_change_and_the_driver_add_to_log_recruits():
    quiet = replace(EXACT, sigma=0, trend=-0.2, step=0.5, changed_share=0.5, driver_effect=0.3)
    ocean = simulate(quiet, 6)
    table = deviations(ocean)
    driven = 0.3 * ocean.driver[table["year"]].to_numpy()
    assert table["e"].to_numpy() == pytest.approx(table["change"] + driven, abs=1e-9)
    steps = table.groupby("stock")["change"].diff().dropna().round(9)
    assert set(steps[table["changed"]]) == {-0.02, 0.48}
    assert set(steps[~table["changed"]]) == {0}
    assert ocean.driver.std(ddof=0) == pytest.approx(1)


def test_rates_follow_the_family_and_the_trait():
    stocks = simulate(Scenario(species_sd=0, trait_slope=0.4, family_sd=0.5), 7).truth
    family = (stocks["species_log_alpha"] - 0.4 * stocks["trait"]).groupby(stocks["family"])
    assert family.std().max() < 1e-12
    assert 0.25 < family.mean().std() < 0.9


def test_model_made_years_lie_on_the_curve_and_start_unfished():
    ocean = simulate(Scenario(made_share=0.5), 8)
    table = deviations(ocean)
    early = table[table["year"] < table["first_year"]]
    assert early["model_made"].all()
    assert early["e"].abs().max() < 1e-9
    start = early.groupby("stock").first()
    assert 120 < len(start) < 180
    assert start["spawners"].to_numpy() == pytest.approx(start["s_unfished"], rel=1e-3)


def test_the_database_is_the_one_that_standardization_makes():
    ocean = simulate(Scenario(stocks=12, shrunken_years=0), 9)
    direct, standardized = ocean.database(), build(ocean.records())
    values = ["stock", "year", "spawners", "recruits", "spawners_std", "recruits_std"]
    pd.testing.assert_frame_equal(direct.series[values], standardized.series[values])
    assert set(direct.stocks) == set(standardized.stocks)


def test_it_shares_no_code_with_the_fits():
    for path in (ROOT / "lib/yearclass/simulate/closed_loop").glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text()))
        for module in (node.module for node in nodes if isinstance(node, ast.ImportFrom)):
            fits = module.startswith(("yearclass.models", "yearclass.pooling", "yearclass.num"))
            assert not fits or module == "yearclass.numerics.streams", path
