"""How the report shows recruitment noise."""

from collections.abc import Iterator

import pandas as pd

from yearclass.report.presentation import Presentation, Question, StockColumn, fewest_pairs


class Shown(Presentation):
    questions = {
        "sigma": Question("How variable is recruitment about its curve?", "SD of ln R"),
        "rho": Question("How persistent are its deviations?", "lag-one correlation"),
    }
    words = {"few_species": "too few species are named to say how another may differ"}

    def columns(self) -> Iterator[StockColumn]:
        stocks = self.fitted().set_index("stock")
        alone, drawn = "From this stock's data alone.", "Drawn towards its species."
        yield StockColumn("σR", stocks["own_sigma"], f"The SD of ln R about its curve. {alone}")
        yield StockColumn("Autocorrelation", stocks["own_rho"], alone, key=False, centre=0)
        yield StockColumn("Pooled σR", stocks["sigma"], drawn, key=False)
        yield StockColumn("Pooled autocorrelation", stocks["rho"], drawn, key=False, centre=0)

    def fitted(self) -> pd.DataFrame:
        return self.results.table("noise_stocks")

    def choices(self) -> str:
        return fewest_pairs(self.settings)
