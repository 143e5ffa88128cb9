"""How the report shows survival variability."""

from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.variability.tables import CURVE_NAMES, SERIAL
from yearclass.report.presentation import Presentation, Question, StockColumn, fewest_pairs


class Shown(Presentation):
    questions = {
        "eta1": Question(
            "Does survival's variability depend on spawners?",
            "η₁",
            above="Higher when many",
            below="Higher when few",
        )
    }
    words = CURVE_NAMES | {
        "beta_at_edge": "density dependence is at the edge of the search",
        "collapsed": "the variance collapsed onto a few years",
        "collapsed_optimum_ignored": "a higher peak, with collapsed variance, was ignored",
        "expected_information": "expected curvature was used",
        "mixed_fit_failed": "the mixed fit failed",
        "narrow_spawner_range": "spawners vary too little",
        "no_scatter": "recruits lie on a curve",
        "several_optima": "the likelihood has several peaks",
        "stocks_without_species": "stocks have no species",
        "too_few_replicates": "too few simulations could be pooled",
        "too_few_spawner_levels": "too few distinct levels of spawners",
        "unbounded": "the likelihood has no peak",
        "variance_at_zero": "a variance was estimated as zero",
    }
    references = {
        "Minto 2008": "Minto, C., Myers, R. A. and Blanchard, W. (2008). Survival variability and "
        "population density in fish populations. Nature 452: 344–347."
    }

    def columns(self) -> Iterator[StockColumn]:
        fits = self.fitted().set_index("stock")
        meaning = (
            "The stock's own change in the log variance of survival, from no spawners to its most. "
            "It is noisy, and its bias is not taken off."
        )
        yield StockColumn("Variability slope η₁", fits["eta1"], meaning, centre=0)
        yield StockColumn("SE of η₁", fits["eta1_se"], key=False)

    def fitted(self) -> pd.DataFrame:
        fits = self.results.table("variability_fits")
        return fits[(fits["estimator"] == SERIAL["estimator"]) & (fits["status"] == "ok")]

    def choices(self) -> str:
        ratio, replicates = self.settings["min_spawner_ratio"], self.settings["null_replicates"]
        return " ".join(
            [
                fewest_pairs(self.settings),
                *[f"Its most spawners had to be at least {ratio:g} times its fewest."]
                * (ratio > 1),
                *[f"Each stock was simulated {replicates:,} times."] * (replicates > 0),
            ]
        )
