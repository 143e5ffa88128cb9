"""Each stock's intervals, from the true curve with AR(1) errors."""

from collections.abc import Iterator

from yearclass.simulate.calibration.scoring import Score, coverage, examine
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    ocean = simulate(Scenario(truth, stocks=20), seed)
    settings = {"models": truth, "errors": "ar1", "forecast_years": 0}
    fits = examine("curves", ocean.database(), seed, **settings)[1].table("curves")
    true = ocean.truth.set_index("stock").loc[fits["stock"]]
    for name in ("log_alpha", "s_msy"):
        ends = fits[f"{name}_low"], fits[f"{name}_high"]
        yield coverage(f"a stock's {name}", ends[0], true[name], ends[1], "the true curve, AR(1)")
