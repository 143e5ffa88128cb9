"""The pooled rate and steepness, and the priors for a stock that was left out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yearclass.simulate.calibration.scoring import Score, coverage, examine
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth

LEFT_OUT = 5  # one stock in so many


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    """Each claim is of one curve, and says so. It is scored where that curve is true."""
    scenario = Scenario(truth, stocks=150)
    ocean = simulate(scenario, seed)
    database, unseen = ocean.database(), ocean.truth.index % LEFT_OUT == 0
    database = replace(database, stocks=database.stocks.assign(selected=~unseen))
    found, results = examine("reproductive_rate", database, seed, errors="ar1")
    rate, others = np.exp(scenario.log_alpha), ocean.truth[unseen]
    if truth == "ricker":
        name, typical, table, prior = "rate", rate, "reproductive_rate_taxa", "prior_alpha"
    else:
        name, typical, table, prior = "steepness", rate / (4 + rate), "steepness_priors", "prior"
    if name not in found:
        return
    yield coverage(name, found[name].ci_low, typical, found[name].ci_high, "the true curve, AR(1)")
    priors = results.table(table).set_index("taxon")
    nearest = others["species"].where(others["species"].isin(priors.index), others["family"])
    rows = priors.loc[nearest.where(nearest.isin(priors.index), "overall")]
    ends = rows[f"{prior}_low"], rows[f"{prior}_high"]
    yield coverage(f"{name} prior", ends[0], others[name], ends[1], "a stock that was left out")
