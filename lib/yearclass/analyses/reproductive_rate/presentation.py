"""How the report shows maximum reproductive rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.report.presentation import Presentation, Question, StockColumn, fewest_pairs


class Shown(Presentation):
    questions = {
        "rate": Question(
            "What is the typical maximum reproductive rate?", "if the curve is Ricker"
        ),
        "steepness": Question("What is the typical steepness?", "if the curve is Beverton-Holt"),
    }
    words = {
        "at_zero": "a variance was estimated as zero",
        "below_replacement": "its rate is below replacement",
        "conflicting_family": "its species is listed under several families",
        "implausible_rate": "its rate is implausible",
        "no_family": "no family is given",
        "no_species": "no species is given",
        "no_stock_variance": "no variance between stocks was found",
        "not_pooled": "not pooled",
        "not_separable": "its variance cannot be told from the next level's",
        "steepness_unbounded": "the data do not bound steepness",
        "unusual_rate": "its rate is far from what its relatives predict",
        "variance_not_separable": "not every variance could be estimated",
    }
    not_pooled = ("repeated_population", "implausible_rate")

    def columns(self) -> Iterator[StockColumn]:
        stocks = self.results.table("reproductive_rate_stocks").set_index("stock")
        meaning = "Lifetime spawners per spawner at low abundance, from this stock's data alone."
        with np.errstate(over="ignore"):
            yield StockColumn("Ricker rate α", np.exp(stocks["own_log_alpha"]), meaning, log=True)
        meaning = "The same, drawn towards the rates of its relatives."
        yield StockColumn("Pooled rate", stocks["alpha"], meaning, key=False, log=True)

    def fitted(self) -> pd.DataFrame:
        return self.results.table("reproductive_rate_stocks")

    def choices(self) -> str:
        low, high = self.settings["min_rate"], self.settings["max_rate"]
        limits = f"Only stocks whose own rate lay between {low:,g} and {high:,g} were pooled."
        return f"{fewest_pairs(self.settings)} {limits}"
