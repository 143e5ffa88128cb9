"""How the report shows regimes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.report.presentation import (
    RECRUITS,
    Layer,
    Panel,
    Presentation,
    Question,
    StockColumn,
    fewest_pairs,
)

COINCIDE = Question("Do those shifts coincide?", "pairs of shifts")
CLASSES = {"spawners": "Spawners", "environment": "Environment", "unclear": "Unclear"}


class Shown(Presentation):
    questions = {
        "share_shifted": Question(
            "Has productivity shifted more often than by chance?", "of stocks", percent=True
        ),
        "coincidence": COINCIDE,
        "coincidence_within": Question("Do they coincide within a cluster?", COINCIDE.measure),
        **{
            f"forecast_{kind}": Question(
                f"Does {kind} productivity improve forecasts?", "log score"
            )
            for kind in ("drifting", "stepping")
        },
        "share_spawner_driven": Question(
            "How many does a rule class as driven by spawners?",
            "of stocks; not how often spawners matter",
            percent=True,
        ),
    }
    words = {
        "most_shifts": "it has as many shifts as are allowed",
        "named_year_unused": "a named year leaves too short a regime",
        "shift_at_limit": "a shift is as near an end of the series as is allowed",
        "too_few_shifts": "too few shifts",
    }
    references = {
        "Sellinger 2024": "Sellinger, Szuwalski and Punt (2024). [On whether spawners or the "
        "environment drive recruitment.] Code: https://github.com/emilysellinger/revamped-sr-analysis"
    }

    def columns(self) -> Iterator[StockColumn]:
        stocks = self.results.table("regime_stocks").set_index("stock")
        meaning = (
            "The first year class of the last regime of productivity, if a shift was detected."
        )
        yield StockColumn("Last shift", stocks["last_shift"], meaning)
        yield StockColumn("Its step in ln α", stocks["last_step"], key=False, centre=0)
        meaning = "Against autocorrelated noise. One stock in twenty gives 0.05 or less by chance."
        yield StockColumn("p of a shift", stocks["p_shift"], meaning, key=False, log=True)
        meaning = "By the correlation of recruits with spawners. It is a class, and not a test."
        yield StockColumn("Classed as driven by", stocks["driver"].map(CLASSES), meaning, key=False)

    def layers(self) -> Iterator[Layer]:
        for (series, dates), regimes in self.results.table("regimes").groupby(["series", "dates"]):
            rows = _steps(regimes)
            several = rows.groupby("stock")["x"].transform("size") > 3
            found = np.where(several, "Regimes detected", "No shift detected")
            rows["label"] = found if dates == "found" else "Regimes at the named years"
            if series == "recruits":
                panel, caption = RECRUITS, "Levels are geometric means, whatever the spawners."
                rows = rows.drop(columns=["low", "high"]).assign(y=np.exp(rows["y"]))
            else:
                panel = Panel("Regimes of productivity", "Ricker ln α")
                caption = "Bands are 95% intervals that take the dates as known."
            yield Layer(panel, rows, caption, "solid" if dates == "found" else "dashed")

    def choices(self) -> str:
        keys = self.settings
        return (
            f"{fewest_pairs(keys)} A regime had at least {keys['min_regime']}, and up to "
            f"{keys['max_shifts']} shifts were dated. Each stock's test had "
            f"{keys['null_replicates']:,} bootstrap draws."
        )


def _steps(regimes: pd.DataFrame) -> pd.DataFrame:
    """Three rows a regime: its two ends, and a break."""
    years = regimes[["first_year", "last_year", "last_year"]].to_numpy() + np.array(
        [-0.5, 0.5, 0.5]
    )
    levels = {
        name: np.outer(regimes[column], [1, 1, np.nan]).ravel()
        for name, column in (("y", "level"), ("low", "level_low"), ("high", "level_high"))
    }
    return pd.DataFrame(
        {"stock": regimes["stock"].to_numpy().repeat(3), "x": years.ravel()} | levels
    )
