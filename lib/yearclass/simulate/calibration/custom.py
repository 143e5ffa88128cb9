"""The pool of a user's quantity, when its standard errors are too small and regions share years."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.simulate.calibration.scoring import Score, coverage, examine
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    database = simulate(Scenario(truth, stocks=150), seed).database()
    function = f"{__file__}:even_years"
    found = examine("custom", database, seed, function=function, cluster="region")[0]["contrast"]
    yield coverage("a pooled quantity", found.ci_low, 0, found.ci_high, "with cluster: region")


def even_years(series: pd.DataFrame, stock: dict[str, Any]) -> dict[str, tuple[float, float]]:
    """How much better survival is in even years than in odd. In truth it is no better."""
    survival = np.log(series["recruits"] / series["spawners"]).to_numpy()
    even = series["year"].to_numpy() % 2 == 0
    contrast = survival[even].mean() - survival[~even].mean()
    return {"contrast": (contrast, survival.std() / len(survival) ** 0.5)}
