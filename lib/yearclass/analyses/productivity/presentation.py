"""How the report shows productivity through time."""

from collections.abc import Iterator

import pandas as pd

from yearclass.report.presentation import (
    Layer,
    Panel,
    Presentation,
    Question,
    StockColumn,
    fewest_pairs,
)

WALK = "level_a"
STATES = {"year": "x", "log_alpha": "y", "log_alpha_low": "low", "log_alpha_high": "high"}


class Shown(Presentation):
    questions = {
        "share_changed": Question(
            "Has productivity changed more often than by chance?", "of stocks", percent=True
        ),
        "share_below": Question(
            "How many ended below their long-term level?", "of stocks; not a test", percent=True
        ),
        "trend": Question(
            "Is there a common trend in productivity?",
            "a decade",
            above="It has risen",
            below="It has fallen",
        ),
    }
    words = {
        "constant": "constant",
        "level_a": "random walk in α",
        "level_b": "random walk in β",
        "level_ab": "random walks in α and β",
        "trend_a": "drifting trend in α",
        "ar1_a": "AR(1) in α",
        "ma1_a": "MA(1) in α",
        "arma_a": "ARMA(1, 1) in α",
        "changing_variance": "the residuals' variance changes",
        "collinear_with_spawners": "the term cannot be told from density dependence",
        "no_finite_likelihood": "no finite likelihood was found",
        "noise_not_identified": "noise cannot be told from change",
        "non_normal_residuals": "the residuals are not normal",
        "nothing_to_forecast": "no year class could be forecast",
        "rho_at_limit": "a correlation is at its limit",
        "trend_from_biology": "its trend is mostly one in weight, maturity or mortality",
        "spawners_follow_year": "a drift cannot be told from density dependence",
    }

    def columns(self) -> Iterator[StockColumn]:
        trends = (
            self.results.table("productivity_trends").query("status == 'ok'").set_index("stock")
        )
        changes = self.results.table("productivity_changes").set_index("stock")
        meaning = "The steady change in the Ricker ln α, per decade."
        yield StockColumn("Trend a decade", trends["trend"], meaning, centre=0)
        yield StockColumn("SE of the trend", trends["trend_se"], key=False)
        meaning = "Against autocorrelated noise. One stock in twenty gives 0.05 or less by chance."
        yield StockColumn("p of change", changes["p_beyond_noise"], meaning, log=True)
        meaning = "The chance of finding a halving midway through the stock's years."
        yield StockColumn("Power of that test", changes["power"], meaning, key=False)

    def layers(self) -> Iterator[Layer]:
        states = self.results.table("productivity_states", columns=["stock", "model", *STATES])
        rows = states[states["model"] == WALK].rename(columns=STATES)
        yield Layer(
            Panel("Productivity", "Ricker ln α"),
            rows.assign(label="Random walk, with its 95% band"),
            "Autocorrelated noise alone can move this line: see the stock's p of change.",
        )

    def fitted(self) -> pd.DataFrame:
        fits = self.results.table("productivity_fits")
        return fits[(fits["model"] == WALK) & (fits["status"] == "ok")]

    def choices(self) -> str:
        draws = f"Each stock's test had {self.settings['null_replicates']:,} bootstrap draws."
        return f"{fewest_pairs(self.settings)} {draws}"
