"""Writes the inputs of fit.R and serial.R. Run all from this folder, with PYTHONPATH=../.."""

import pandas as pd

from support.variable_stocks import simulate_stock
from yearclass.models.variability.series import GAMMA, scale_series
from yearclass.numerics.streams import stream
from yearclass.simulate.closed_loop import Scenario, simulate

if __name__ == "__main__":
    frames = []
    for model in GAMMA:
        for stock in range(8):
            drawn = simulate_stock(stream(1, model, stock), 20 + 2 * stock, -1.5, model)
            series = scale_series(*drawn, min_spawner_ratio=1)
            frames.append(pd.DataFrame({"model": model, "stock": stock, **vars(series)}))
    pd.concat(frames).to_csv("stocks.csv", index=False, float_format="%.5f")

    fished = simulate(Scenario("beverton_holt", stocks=8, eta1=-1.5), 1).series
    with_gaps = fished.loc[fished.index % 13 != 5, ["stock", "year", "spawners", "recruits"]]
    with_gaps.to_csv("serial_stocks.csv", index=False, float_format="%.6g")
