import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import norm

from support.made_stocks import build, stock
from support.serial_noise import correlation, gls, noise, ricker_series
from yearclass.analyses.recruitment_noise.figures import draw
from yearclass.analyses.recruitment_noise.findings import describe
from yearclass.errors import Declined
from yearclass.models.recruitment_noise import ATANH_RHO, noise_likelihood
from yearclass.pooling.noise import NoiseLikelihoods
from yearclass.simulate.calibration.scoring import examine
from yearclass.simulate.closed_loop import Scenario, simulate

YEARS = np.arange(1970, 2010)


def made(name, sigma=0.5, rho=0.3, years=YEARS, **fields):
    series = ricker_series(np.random.default_rng(list(name.encode())), years, rho, sigma)
    return stock(name, *series, first=years[0], recruit_basis="observed", **fields)


def test_the_likelihood_is_the_restricted_one_across_gaps_and_in_any_unit():
    years = np.delete(YEARS, [4, 20, 21])
    spawners, recruits = ricker_series(np.random.default_rng(1), years, 0.5)
    design = np.column_stack([np.ones(len(years)), spawners, np.log(spawners)])
    fits = [gls(correlation(years, it), design, np.log(recruits)) for it in np.tanh(ATANH_RHO)]
    expected = np.array([-((len(years) - 3) * np.log(it[1]) + it[3]) / 2 for it in fits])
    found = noise_likelihood(years, 1e6 * spawners, recruits / 1e3).log_likelihood
    assert found - found[0] == pytest.approx(expected - expected[0], abs=1e-6)


def test_recruits_on_a_curve_are_declined_and_two_levels_of_spawners_are_not():
    spawners = np.linspace(50, 200, len(YEARS))
    with pytest.raises(Declined, match="not data"):
        noise_likelihood(YEARS, spawners, (spawners * np.exp(1 - spawners / 99)).round(1))
    recruits = np.exp(noise(np.random.default_rng(2), YEARS, 0.0))
    assert 0.7 < noise_likelihood(YEARS, 1.0 + YEARS % 2, recruits).alone()[0] < 1.4


def test_the_distribution_of_rho_is_that_of_the_exact_hierarchical_likelihood():
    random, years = np.random.default_rng(3), YEARS[:20]
    rhos = np.tanh(random.normal(0.6, 0.4, 300))
    stocks = [noise_likelihood(years, *ricker_series(random, years, it)) for it in rhos]
    logs = np.array([it.log_likelihood for it in stocks])
    exact = minimize(
        lambda at: -logsumexp(logs + norm.logpdf(ATANH_RHO, *at), axis=1).sum(),
        [0.5, 0.5],
        method="Nelder-Mead",
    )
    assert NoiseLikelihoods(stocks).distribution() == pytest.approx(exact.x, abs=0.02)


def test_a_quiet_stock_is_not_taken_for_a_persistent_one():
    stocks = [made(f"s{it}") for it in range(20)] + [made("quiet", sigma=0.05, rho=0.0)]
    rows = examine("recruitment_noise", build(stocks), 1)[1].table("noise_stocks")
    quiet = rows.set_index("stock").loc["quiet"]
    assert quiet["sigma"] < 0.08 and quiet["atanh_rho"] < 0.4


@pytest.mark.parametrize("truth", ["ricker", "beverton_holt"])
@pytest.mark.parametrize(("sigma", "rho"), [(0.7, 0.45), (0.4, 0.0), (1.0, 0.7)])
def test_pooled_sigma_and_rho_are_within_005_of_the_truth(truth, sigma, rho):
    # Regions share their noise, so one database's own sigma is up to 0.04 from the scenario's.
    scenario = Scenario(truth, sigma=sigma, rho=rho, sigma_cv=0.1, regions=40)
    databases = (simulate(scenario, seed).database() for seed in (1, 2, 3))
    found = [examine("recruitment_noise", it, 1)[0] for it in databases]
    means = [np.mean([it[name].estimate for it in found]) for name in ("sigma", "rho")]
    assert means == pytest.approx([sigma, rho], abs=0.05)


def test_each_taxon_gets_its_own_prior_and_wider_ones_lie_above_it():
    kinds = {"Aus bus": 0.3, "Aus cus": 0.4, "Dus eus": 0.9}
    stocks = [
        made(f"{name}{it}", sigma, species=name, family=f"{name[:3]}idae")
        for name, sigma in kinds.items()
        for it in range(8)
    ]
    findings, results = examine("recruitment_noise", build([*stocks, made("nameless")]), 1)
    taxa = results.table("noise_taxa").query("quantity == 'sigma'").set_index("taxon")
    assert set(taxa.index) == {*kinds, "Ausidae", "Dusidae", "overall"}
    assert taxa["typical"][list(kinds)].to_dict() == pytest.approx(kinds, rel=0.15)
    assert taxa["prior_sd"][["Aus bus", "Ausidae", "overall"]].is_monotonic_increasing
    assert "25 stocks of 3 species" in findings["sigma"].sentence
    assert "Few species" in describe(results).caveats[-1]
    assert [it.name for it in draw(results)] == ["stocks", "family", "species"]


def test_a_few_alike_stocks_do_not_make_a_prior_certain():
    results = examine("recruitment_noise", build([made(it) for it in "abcd"]), 1)[1]
    taxa = results.table("noise_taxa")
    assert (taxa["prior_sd"] > 1.5 * taxa["se"]).all() and len(taxa) == 2


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_stocks_keep_their_own_estimates_and_are_not_pooled(count):
    stocks = [made("short", years=YEARS[:8]), *(made(f"s{it}") for it in range(count))]
    findings, results = examine("recruitment_noise", build(stocks), 1)
    assert results.table("noise_stocks")["own_sigma"].count() == count
    assert findings["sigma"].sentence.startswith("Too few")
    assert not describe(results).displays
    assert len(list(draw(results))) == min(count, 1)
