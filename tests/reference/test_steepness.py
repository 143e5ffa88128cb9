"""Steepness priors against real stocks that were left out of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yearclass.analyses.pools import one_each
from yearclass.pooling.steepness import STEEPNESS, profile_steepness
from yearclass.simulate.calibration.scoring import examine

FOLDS, DROP = 5, 1.92  # the drop in log likelihood that ends a 95% interval


def left_out(database):
    """Each stock's own estimate and interval, beside the prior made without it."""
    everyone = examine("reproductive_rate", database, 1, errors="ar1")[1]
    fits = everyone.table("reproductive_rate_stocks").dropna(subset="alpha")
    phi, stocks = fits["phi"].mean(), database.stocks.set_index("stock", drop=False)
    assert one_each(database.stocks, fits["stock"], None).equals(fits["stock"])
    for fold in range(FOLDS):
        unseen = stocks.loc[fits["stock"][fold::FOLDS]]
        kept = database.stocks["stock"].isin(fits["stock"])
        kept &= ~database.stocks["stock"].isin(unseen["stock"])
        rest = replace(database, stocks=database.stocks.assign(selected=kept))
        tables = examine("reproductive_rate", rest, 1, errors="ar1")[1]
        priors = tables.table("steepness_priors").set_index("taxon")
        for stock in unseen.itertuples():
            pairs = database[stock.stock].pairs()
            profile = profile_steepness(pairs.years, pairs.spawners, pairs.recruits, phi)
            taxon = next(
                it for it in (stock.species, stock.family, "overall") if it in priors.index
            )
            low, high = STEEPNESS[profile > -DROP][[0, -1]]
            own = {"estimate": STEEPNESS[np.argmax(profile)], "low": low, "high": high}
            yield own | priors.loc[taxon, ["prior_low", "prior_high"]].to_dict()


def test_priors_hold_the_myers_stocks_that_were_left_out(myers):
    rows = pd.DataFrame(left_out(myers))
    overlap = (rows["low"] <= rows["prior_high"]) & (rows["high"] >= rows["prior_low"])
    bounded = rows[(rows["low"] > STEEPNESS[0]) & (rows["high"] < STEEPNESS[-1])]
    # These estimates have errors of their own, so fewer than 95% should lie within the prior.
    held = bounded["estimate"].between(bounded["prior_low"], bounded["prior_high"])
    print(f"{overlap.mean():.1%} of {len(rows)} overlap; {held.mean():.1%} of {len(bounded)} held")
    assert overlap.mean() >= 0.95 and len(bounded) > 50 and held.mean() >= 0.8
