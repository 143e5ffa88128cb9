import io

import numpy as np
import pandas as pd
import pytest

from support.real_data import database_from
from support.variable_stocks import simulate_stock
from yearclass.analyses.running import analyse
from yearclass.analyses.variability import pool
from yearclass.analyses.variability.figures import draw
from yearclass.analyses.variability.findings import describe, find
from yearclass.analyses.variability.pool import pool_stocks
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.analyses.variability.stocks import fit_stocks
from yearclass.analyses.variability.tables import TABLES
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.random_effects import pool_random_effects
from yearclass.simulate.database import write_database
from yearclass.tables.bundles import read_bundles, write_bundle
from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table

SCHEMAS = (*TABLES, EXCLUSIONS)
SETTINGS = VariabilitySettings(null_replicates=20, min_spawner_ratio=2)
SPECIES = ["$a_1 <b>"] * 5 + ["Second"] * 2 + ["Third", None]
RICKER_ML = "model == 'ricker' and estimator == 'ml'"


def database(species, eta1=-3.0, years=40, seed=1):
    names = [f"S{index:03d}" for index in range(len(species))]
    frames = []
    for name in names:
        spawners, recruits = simulate_stock(stream(seed, name), years, eta1)
        columns = {"year": range(years), "spawners": spawners, "recruits": recruits}
        frames.append(pd.DataFrame({"stock": name, **columns}))
    series = pd.concat(frames).assign(biomass=np.nan, spawners_std=np.nan, recruits_std=np.nan)
    return Database(pd.DataFrame({"stock": names, "species": species, "selected": True}), series)


def run(stocks, folder, batches=(None,), settings=SETTINGS):
    """As the workflow does, through bundles and published tables."""
    bundles = [folder / f"{index}.zip" for index in range(len(batches))]
    for bundle, batch in zip(bundles, batches, strict=True):
        narrowed = settings.model_copy(update={"stocks": batch})
        write_bundle(bundle, fit_stocks(stocks, narrowed, seed=1), SCHEMAS)
    parts = read_bundles(bundles)
    pooled = pool_stocks(parts, stocks, settings, seed=1)
    tables = parts | pooled
    tables["exclusions"] = pd.concat([parts["exclusions"], pooled.get("exclusions")])
    for schema in SCHEMAS:
        write_table(tables.get(schema.name, pd.DataFrame()), schema, folder / "tables", False)
    return Results(folder)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(database(SPECIES), tmp_path_factory.mktemp("variability"))


def test_batches_and_their_order_change_nothing(results, tmp_path):
    batches = (["S008", "S003"], [], ["S000", "S007", "S005"], ["S001", "S002", "S004", "S006"])
    dealt = run(database(SPECIES), tmp_path, batches)
    for name in results.names:
        pd.testing.assert_frame_equal(dealt.table(name), results.table(name), check_exact=True)


def test_species_get_a_mixed_fit_or_a_weighted_mean(results):
    rows = results.table("variability_pooled").query(RICKER_ML)
    rows = rows.query("method == 'species_mixed_then_reml'").set_index("group")
    assert rows["basis"].dropna().to_dict() == {
        SPECIES[0]: "mixed",
        "Second": "weighted",
        "Third": "weighted",
    }
    fits = results.table("variability_fits").query(f"{RICKER_ML} and species == 'Second'")
    mean = np.average(fits["eta1"], weights=fits["eta1_se"] ** -2)
    assert rows.loc["Second", "estimate"] == pytest.approx(mean)
    assert rows.loc["overall", ["k", "flags"]].tolist() == [3, "stocks_without_species"]


def test_a_failed_mixed_fit_falls_back_on_the_weighted_mean(tmp_path, monkeypatch):
    def decline(*_):
        raise Declined("not_converged")

    monkeypatch.setattr(pool, "fit_species", decline)
    results = run(database(SPECIES[:5]), tmp_path)
    assert set(results.table("variability_species_mixed")["status"]) == {"failed"}
    rows = results.table("variability_pooled").query("flags == 'mixed_fit_failed'")
    assert rows["basis"].tolist() == ["weighted"] * 6


def test_each_stock_has_its_own_shrinkage_and_influence(results):
    fits = results.table("variability_fits").query(RICKER_ML).set_index("stock")
    place = results.table("variability_stocks").query(RICKER_ML).set_index("stock")
    others = fits.drop("S004")
    without = pool_random_effects(others["eta1"], others["eta1_se"])
    assert place.loc["S004", "estimate_without"] == pytest.approx(without.estimate)
    pooled = pool_random_effects(fits["eta1"], fits["eta1_se"]).estimate
    assert place["weight"] @ fits["eta1"] == pytest.approx(pooled)
    assert place["eta1_shrunken"].mean() == pytest.approx(pooled)


def test_the_null_can_be_widened_or_turned_off(tmp_path):
    stocks = database(SPECIES[:3])
    wide = SETTINGS.model_copy(update={"null_models": ["schaefer", "ricker"]})
    assert len(run(stocks, tmp_path, settings=wide).table("variability_null")) == 5
    off = SETTINGS.model_copy(update={"null_replicates": 0})
    assert run(stocks, tmp_path, settings=off).table("variability_null").empty


def test_figures_and_findings(results):
    plots = list(draw(results))
    assert [plot.name for plot in plots] == ["null", "predicted", "funnel", "species", "theory"]
    plots[0].figure.savefig(io.BytesIO(), dpi=30)
    section = describe(results)
    assert any("1 stock with no species" in caveat for caveat in section.caveats)


@pytest.mark.parametrize(
    ("species", "years", "figures", "opening"),
    [
        (["One"], 10, 1, "Survival variability was not pooled: 0 stocks"),
        (["One"], 40, 2, "Survival variability was not pooled: 1 stock"),
        ([None, None], 40, 4, "There is no clear change"),
    ],
)
def test_tiny_databases_still_reach_the_report(tmp_path, species, years, figures, opening):
    results = run(database(species, years=years), tmp_path)
    assert len(list(draw(results))) == figures
    assert next(find(results)).sentence.startswith(opening)
    assert ("too_few_pairs" in set(results.table("exclusions")["reason"])) == (years == 10)


def test_the_demo_truth_is_recovered(tmp_path):
    write_database(tmp_path, seed=1)
    source = {"format": "table", "path": tmp_path / "stocks"}
    demo = database_from(sources={"demo": source}, stock_sheet=tmp_path / "stocks.csv")
    truth = pd.read_csv(tmp_path / "truth.csv")["eta1"].mean()
    (found,) = find(run(demo, tmp_path, settings=SETTINGS.model_copy(update={"models": []})))
    assert found.supported
    assert found.ci_low < truth < found.ci_high


@pytest.mark.study
def test_the_null_test_has_its_stated_size():
    settings = VariabilitySettings(null_replicates=39, min_spawner_ratio=1)
    null = pd.concat(
        analyse("variability", settings, seed, database([None] * 10, 0.0, 20, seed))[
            "variability_null"
        ]
        for seed in range(300)
    )
    size = (null["p"] <= 0.05).groupby(null["estimator"]).mean()
    print(size)
    assert size.between(0.02, 0.085).all()
