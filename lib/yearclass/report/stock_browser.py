"""The data behind the report's stock table. The page draws each stock's plot when it is opened."""

from typing import Any

import numpy as np
import pandas as pd

from yearclass.tables.responses import stock_results
from yearclass.tables.results import Results
from yearclass.tables.schema import Response

SHOWN = ("stock", "name", "species", "source", "spawner_unit", "recruit_unit", "flags")


def browser_data(results: Results, responses: list[Response]) -> dict[str, Any]:
    stocks = results.table("stocks").set_index("stock", drop=False)
    series = results.table("series").dropna(subset=["spawners", "recruits"], how="all")
    paired = series.dropna(subset=["spawners", "recruits"]).groupby("stock")
    frame = stocks[list(SHOWN)].fillna("")
    frame["pairs"] = paired.size().reindex(frame.index, fill_value=0)
    if results.has("curves"):
        frame = frame.join(_ricker_in_own_units(results.table("curves"), stocks, paired.first()))
    found = list(stock_results(results, responses))
    for number, result in enumerate(found):
        frame[f"result{number}"] = result.rows["estimate"].map(lambda it: float(f"{it:.3g}"))
    frame = frame.replace([np.inf, -np.inf], np.nan)
    records: dict[str, dict[str, Any]] = {
        row["stock"]: {key: value for key, value in row.items() if value == value}
        | {"years": [], "spawners": [], "recruits": [], "exclusions": []}
        for row in frame.to_dict("records")
    }
    columns = {
        "years": series["year"].to_numpy(),
        "spawners": _four_digits(series["spawners"].to_numpy()),
        "recruits": _four_digits(series["recruits"].to_numpy()),
    }
    for stock, rows in series.groupby("stock").indices.items():
        records[stock] |= {name: values[rows].tolist() for name, values in columns.items()}
    exclusions = results.table("exclusions").fillna({"detail": ""})
    for stock, analysis, reason, detail in exclusions[
        ["stock", "analysis", "reason", "detail"]
    ].to_numpy():
        if stock in records:
            records[stock]["exclusions"].append([analysis, reason, detail])
    titles = [it.label[0].upper() + it.label[1:] for it in found]
    return {"results": titles, "stocks": list(records.values())}


def _ricker_in_own_units(
    curves: pd.DataFrame, stocks: pd.DataFrame, first_pair: pd.DataFrame
) -> pd.DataFrame:
    """Alpha and beta of R = alpha S exp(-beta S), with R and S as the `series` table has them."""
    ricker = curves[(curves["model"] == "ricker") & (curves["status"] == "ok")]
    ricker = ricker.groupby("stock").first()
    area = stocks["area_km2"].fillna(1.0)
    recruit_scale = (first_pair["recruits"] / first_pair["recruits_std"]).fillna(area)
    alpha = np.exp(ricker["log_alpha"]) * recruit_scale / area
    fitted = pd.DataFrame({"alpha": alpha, "beta": ricker["beta"] / area})
    return fitted.replace([np.inf, -np.inf], np.nan).dropna()


def _four_digits(values: np.ndarray) -> np.ndarray:
    """Enough to plot, and much shorter as JSON. Missing values become None."""
    rounded = [float(f"{value:.4g}") if value == value else None for value in values.tolist()]
    return np.array([int(it) if it and it.is_integer() else it for it in rounded], dtype=object)
