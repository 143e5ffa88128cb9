"""How the report shows stock-recruit curves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.curves.tables import IN_PROSE, MODEL_NAMES, fit_name
from yearclass.arrays import Floats
from yearclass.models.curves.forms import Curve
from yearclass.phrases import listed
from yearclass.report.presentation import (
    CURVE,
    Layer,
    Presentation,
    Question,
    StockColumn,
    fewest_pairs,
)
from yearclass.tables.results import Results

MOST_DRAWN = 3
SHARES = np.linspace(0.01, 1, 36) ** 1.5  # of the most spawners: closer where curves bend
IN_METHODS = IN_PROSE | {
    "ricker": "Ricker (Ricker 1954)",
    "beverton_holt": "Beverton-Holt (Beverton and Holt 1957)",
}


class Shown(Presentation):
    questions = {"best_curve": Question("Which stock-recruit curve fits best?")}
    words = MODEL_NAMES | {
        "alpha_unbounded": "the data set no limit to the slope at the origin",
        "bad_break": "the break given for the hockey stick cannot be used",
        "fixed_break": "the hockey stick's break was fixed",
        "gamma_at_limit": "the curve's shape is at its limit",
        "no_depensation": "no depensation",
        "no_equilibrium": "the curve never rises above replacement",
        "s_msy_outside_data": "spawners at MSY lie beyond those observed",
    }

    def columns(self) -> Iterator[StockColumn]:
        best = self.fitted().set_index("stock")
        yield StockColumn("Best curve", _names(best), "The one with the greatest AICc weight.")
        yield StockColumn("Its weight", best["weight"], "AICc weight.", key=False)
        for title, name in (("Its steepness", "steepness"), ("Its harvest rate at MSY", "u_msy")):
            yield StockColumn(title, best[name], "It needs an SPR.", key=False)

    def layers(self) -> Iterator[Layer]:
        fits = _ranked(self.results).drop_duplicates(["stock", "model"])
        fits = fits.groupby("stock").head(MOST_DRAWN)
        series = self.results.table("series").dropna(subset="recruits")
        most = series[series["set_aside"].isna()].groupby("stock")["spawners_std"].max()
        spawners = np.outer(most[fits["stock"]], SHARES)
        labels = _names(fits) + fits["weight"].map(" ({:.2f})".format).astype(str)
        rows = {
            "stock": fits["stock"].to_numpy().repeat(len(SHARES)),
            "label": labels.to_numpy().repeat(len(SHARES)),
            "x": spawners.ravel(),
            "y": _median_recruits(fits, spawners).ravel(),
        }
        caption = "Median recruits under the best supported curves, with their AICc weights."
        yield Layer(CURVE, pd.DataFrame(rows), caption)

    def fitted(self) -> pd.DataFrame:
        return _ranked(self.results).drop_duplicates("stock")

    def choices(self) -> str:
        models, years = self.settings["models"], self.settings["forecast_years"]
        names = listed(IN_METHODS[it] for it in models)
        said = [
            f"The curves were {names}." if models[1:] else f"The curve was {names}.",
            f"Up to {years} year classes of each stock were forecast." if years else "",
            fewest_pairs(self.settings),
        ]
        if "hockey_stick" in models and (column := self.settings.get("hockey_break")):
            at = "the fewest spawners" if column == "lowest" else f"the stock sheet's {column}"
            said.append(f"The hockey stick's break was fixed at {at}.")
        return " ".join(filter(None, said))


def _ranked(results: Results) -> pd.DataFrame:
    fits = results.table("curves").query("status == 'ok'")
    return fits.sort_values(["stock", "weight"], ascending=[True, False])


def _names(fits: pd.DataFrame) -> pd.Series:
    names = map(fit_name, fits["model"], fits["errors"])
    return pd.Series(names, fits.index, dtype="str")


def _median_recruits(fits: pd.DataFrame, spawners: Floats) -> Floats:
    """`spawners` has a row for each fit, as the result does."""
    recruits = np.empty(spawners.shape)
    for model, rows in fits.groupby("model").indices.items():
        own = fits.iloc[rows]
        level, beta, shape = (
            own[[name]].to_numpy(float)
            for name in ("log_recruits" if model == "constant" else "log_alpha", "beta", "shape")
        )
        with np.errstate(over="ignore", invalid="ignore"):
            recruits[rows] = Curve(model, level, np.nan_to_num(beta), shape).recruits(
                spawners[rows]
            )
    return recruits
