"""The numbers behind the plots on each stock's page, packed so that the page loads none of them."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from yearclass.report.chapter import Chapter
from yearclass.report.presentation import CURVE, RECRUITS, SPAWNERS
from yearclass.report.words import Words
from yearclass.tables.results import Results

UNITS = {"t": "tonnes", "unknown": "unit unknown"}


def plot_data(results: Results, chapters: list[Chapter]) -> dict[str, Any]:
    stocks = results.table("stocks")
    ids = pd.Index(stocks["stock"])
    series = results.table("series").dropna(subset=["spawners", "recruits"], how="all")
    area = series["stock"].map(stocks.set_index("stock")["area_km2"]).astype(float).fillna(1.0)
    with_spr = series.loc[series["recruits_std"].notna(), "stock"].unique()
    reasons, names = series["set_aside"].factorize()
    data = series[["stock", "year", "spawners", "recruits"]].assign(
        # As `StockData.pairs` has them.
        s=series["spawners_std"],
        r=series["recruits_std"].where(series["stock"].isin(with_spr), series["recruits"] / area),
        aside=reasons + 1,
    )
    panels, layers = [SPAWNERS, RECRUITS, CURVE], []
    for layer in (layer for chapter in chapters for layer in chapter.shown.layers()):
        if len(layer.rows):
            panels += [layer.panel] * (layer.panel not in panels)
            codes, labels = layer.rows["label"].factorize()
            rows = layer.rows.filter(["stock", "x", "y", "low", "high"]).assign(label=codes)
            about = {"panel": panels.index(layer.panel), "labels": list(labels)}
            about |= {"caption": layer.caption, "style": layer.style}
            layers.append(about | _packed(rows, ids))
    return {
        "series": _packed(data, ids),
        "reasons": ["", *map(Words().of, names)],
        "axes": _axis_labels(stocks, ids.isin(with_spr)),
        "panels": [vars(it) for it in panels],
        "layers": layers,
    }


def _axis_labels(stocks: pd.DataFrame, with_spr: np.ndarray) -> dict[str, Any]:
    """For spawners and recruits, in their own units and then as they are fitted."""
    numbers: dict[tuple[str, ...], int] = {}
    chosen = []
    columns = (stocks["spawner_unit"], stocks["recruit_unit"], stocks["area_km2"].notna(), with_spr)
    for *kinds, has_area, has_spr in zip(*columns, strict=True):
        spawners, recruits = (UNITS.get(it, it) for it in kinds)
        per = " per km²" * has_area
        fitted = f"Recruits × SPR ({spawners}{per})" if has_spr else f"Recruits ({recruits}{per})"
        labels = (spawners, recruits, f"Spawners ({spawners}{per})", fitted)
        chosen.append(numbers.setdefault(labels, len(numbers)))
    return {"labels": list(numbers), "of": chosen}


def _packed(rows: pd.DataFrame, ids: pd.Index) -> dict[str, Any]:
    """Each column as one binary array, in the order of `ids`, and where each stock's rows start."""
    positions = ids.get_indexer(rows["stock"])
    order = np.argsort(positions, kind="stable")
    order = order[positions[order] >= 0]
    return {
        "starts": np.searchsorted(positions[order], np.arange(len(ids) + 1)).tolist(),
        "columns": {
            name: _array(rows[name].to_numpy(float, na_value=np.nan)[order])
            for name in rows.columns.drop("stock")
        },
    }


def _array(values: np.ndarray) -> tuple[str, str]:
    """The name of a JavaScript typed array, and its bytes."""
    kind, dtype = "Float32Array", "<f4"
    if ((values == values.round()) & (values >= 0) & (values < 2**16)).all():
        kind, dtype = ("Uint8Array", "u1") if (values < 256).all() else ("Uint16Array", "<u2")
    with np.errstate(over="ignore"):
        return kind, base64.b64encode(values.astype(dtype).tobytes()).decode()
