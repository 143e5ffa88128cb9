import numpy as np
import pytest
from pytest import approx

from support import ricker_stocks
from support.ricker_stocks import publish, ricker_database
from yearclass.analyses.reproductive_rate.figures import draw
from yearclass.analyses.reproductive_rate.findings import find
from yearclass.analyses.reproductive_rate.pool import pool_stocks
from yearclass.analyses.reproductive_rate.settings import ReproductiveRateSettings
from yearclass.models.steepness_prior import steepness_moments


def pooled(database, **settings):
    return pool_stocks({}, database, ReproductiveRateSettings(**settings), seed=1)


def test_it_recovers_the_truth():
    database = ricker_database(1200)
    tables = pooled(database)
    sd = tables["reproductive_rate_variances"].set_index("level")["sd"]
    true = (ricker_stocks.STOCK_SD, ricker_stocks.SPECIES_SD, ricker_stocks.FAMILY_SD)
    assert list(sd[["stock", "species", "family"]]) == approx(true, rel=0.2)
    stocks, truth = tables["reproductive_rate_stocks"], database.stocks["true_log_alpha"]
    assert (stocks["log_alpha"] - truth).std() < (stocks["own_log_alpha"] - truth).std()
    covered = np.exp(truth).between(stocks["alpha_low"], stocks["alpha_high"])
    assert covered.mean() == approx(0.94, abs=0.02)
    assert stocks["capacity_per_km2"].median() == approx(ricker_stocks.CAPACITY, rel=0.02)
    rated = stocks[stocks["alpha"] > 1]
    assert list(rated["steepness"]) == approx(list(rated["alpha"] / (4 + rated["alpha"])))


@pytest.mark.parametrize("slip", [1e3, 1e-3])
def test_a_unit_error_is_flagged_and_does_not_move_the_pool(slip):
    database = ricker_database()
    database.series.loc[database.series["stock"] == "s0000", "recruits_std"] *= slip
    tables, others = pooled(database), list(database.stocks["stock"][1:])
    row = tables["reproductive_rate_stocks"].set_index("stock").loc["s0000"]
    assert (row["status"], row["flags"]) == ("failed", "implausible_rate")
    assert list(tables["exclusions"]["reason"]) == ["implausible_rate"]
    without = pooled(database, stocks=others)
    assert tables["reproductive_rate_taxa"].equals(without["reproductive_rate_taxa"])


def test_a_smaller_slip_is_flagged_against_the_stocks_relatives():
    database = ricker_database(96)
    database.series.loc[database.series["stock"] == "s0005", "recruits_std"] /= 30
    stocks = pooled(database, min_rate=0.001)["reproductive_rate_stocks"]
    assert list(stocks["stock"][stocks["flags"].str.contains("unusual_rate")]) == ["s0005"]


def test_gaps_in_what_is_known_are_named():
    database = ricker_database()
    database.series.loc[database.series["stock"] == "s0000", "recruits_std"] = np.nan
    database.stocks.loc[1, "family"] = None
    database.stocks.loc[2, "area_km2"] = np.nan
    database.stocks.loc[4, ["species", "family"]] = None
    database.stocks.loc[8, "family"] = "misspelt"
    tables = pooled(database)
    stocks = tables["reproductive_rate_stocks"].set_index("stock")
    assert tables["exclusions"][["stock", "reason"]].to_numpy().tolist() == [["s0000", "no_spr"]]
    assert list(stocks["family"][["s0001", "s0008"]]) == ["family 0", "family 0"]
    assert list(stocks["flags"][["s0004", "s0008"]]) == [
        "no_species;no_family",
        "conflicting_family",
    ]
    assert list(stocks.index[stocks["capacity_per_km2"].isna()]) == ["s0002"]
    assert len(tables["reproductive_rate_taxa"]) == 6 + 2 + 1


def test_steepness_moments_equal_simulation():
    alpha = np.exp(np.random.default_rng(0).normal(1.0, 1.2, 400_000))
    steepness = (alpha / (4 + alpha))[alpha > 1]
    found = np.ravel(steepness_moments(np.array([1.0]), np.array([1.2])))
    assert found == approx([steepness.mean(), steepness.std()], abs=1e-3)


@pytest.mark.parametrize(
    ("count", "min_pairs", "plots", "finding"),
    [(24, 10, 3, "From 24 stocks"), (2, 10, 0, "Too few"), (2, 99, 0, "Too few")],
)
def test_figures_and_report(tmp_path, count, min_pairs, plots, finding):
    tables = pooled(ricker_database(count), min_pairs=min_pairs)
    results = publish(tmp_path, "reproductive_rate", tables)
    assert len(list(draw(results))) == plots
    assert next(find(results)).sentence.startswith(finding)


@pytest.mark.study
def test_priors_cover_stocks_that_were_held_out():
    covered = []
    for seed in range(200):
        database = ricker_database(96, seed)
        held_out = database.stocks[::4]
        taxa = pooled(database, stocks=list(database.stocks["stock"].drop(held_out.index)))
        priors = taxa["reproductive_rate_taxa"].set_index("taxon").loc[held_out["species"]]
        alpha = np.exp(held_out["true_log_alpha"].to_numpy())
        covered.extend((priors["prior_alpha_low"] < alpha) & (alpha < priors["prior_alpha_high"]))
    print("coverage", np.mean(covered), len(covered))
    assert np.mean(covered) == approx(0.95, abs=0.02)
