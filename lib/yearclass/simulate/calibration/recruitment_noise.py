"""How near the pooled sigma and rho come, and whether the priors hold new stocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yearclass.simulate.calibration.scoring import Score, coverage, examine, share
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth

NEAR = 0.05


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    usual = Scenario(truth, rho_sd=0.15)
    yield from _scores(usual, seed, "as assessed")
    # Error in recruits is independent from year to year, so it lowers their autocorrelation.
    exact = replace(usual, spawner_error=0.0, recruit_error=0.0, shrunken_years=0)
    yield from _scores(exact, seed, "without assessment error")


def _scores(scenario: Scenario, seed: int, data: str) -> Iterator[Score]:
    ocean = simulate(scenario, seed)
    database = ocean.database()
    pooled = np.arange(scenario.stocks) % 10 > 0
    database = replace(database, stocks=database.stocks.assign(selected=pooled))
    typical = {
        "sigma": scenario.sigma / np.hypot(1, scenario.sigma_cv),
        "rho": np.tanh(np.arctanh(ocean.truth["rho"]).mean()),
    }
    findings, results = examine("recruitment_noise", database, seed)
    taxa, new = results.table("noise_taxa").set_index("taxon"), ocean.truth[~pooled]
    stocks = results.table("noise_stocks").set_index("stock").loc[ocean.truth["stock"][pooled]]
    for name, value in typical.items():
        found = findings[name]
        yield coverage(name, found.ci_low, value, found.ci_high, data)
        yield share(
            name, abs(found.estimate - value) <= NEAR, f"within {NEAR} of the truth, {data}"
        )
        low, high = stocks[f"{name}_low"], stocks[f"{name}_high"]
        yield coverage(f"a stock's {name}", low, ocean.truth[name][pooled], high, data)
        priors = taxa[taxa["quantity"] == name]
        nearest = new["species"].where(new["species"].isin(priors.index), "overall")
        low, high = priors["prior_low"][nearest], priors["prior_high"][nearest]
        yield coverage(f"the prior for {name}", low, new[name], high, f"a new stock, {data}")
