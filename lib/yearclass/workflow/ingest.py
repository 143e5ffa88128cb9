"""Stock records as tables, so that a source is read once and cached."""

import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.config.sources import SourceSettings
from yearclass.sources.biology import AtAge, Biology
from yearclass.sources.passed_over import collected
from yearclass.sources.reading import read_source
from yearclass.sources.records import Stock

_SERIES = ("years", "spawners", "recruits", "biomass")
_RECORDS = {record.__name__: record for record in (AtAge, Biology)}


def ingest(settings: SourceSettings) -> Tables:
    """A source's stocks, and as exclusions all that the reader passed over."""
    with collected() as passed_over:
        stocks = read_source(settings)
    outcome = Outcome("ingest")
    for reason, detail in passed_over:
        outcome.exclude(None, reason, detail)
    return _to_tables(stocks) | outcome.tables()


def _to_tables(stocks: list[Stock]) -> Tables:
    others = [item.name for item in fields(Stock) if item.name not in _SERIES]
    about = [
        json.dumps({name: getattr(stock, name) for name in others}, default=_encode)
        for stock in stocks
    ]
    series = {
        name: np.concatenate([getattr(stock, name) for stock in stocks] or [[]]) for name in _SERIES
    }
    return {
        "stocks": pd.DataFrame({"about": about, "rows": [len(stock.years) for stock in stocks]}),
        "series": pd.DataFrame(series),
    }


def from_tables(tables: Tables) -> list[Stock]:
    series = {name: tables["series"][name].to_numpy(copy=True) for name in _SERIES}
    stocks, start = [], 0
    for text, rows in zip(tables["stocks"]["about"], tables["stocks"]["rows"], strict=True):
        about = json.loads(text, object_hook=_decode)
        own = {name: values[start : start + rows] for name, values in series.items()}
        # JSON has no tuples, and only text for keys.
        about["flags"] = tuple(about["flags"])
        about["set_aside"] = {int(year): why for year, why in about["set_aside"].items()}
        stocks.append(Stock(**about | own))
        start += rows
    return stocks


def _encode(value: Any) -> Any:
    if is_dataclass(value):
        return {"$record": type(value).__name__, **vars(value)}
    if isinstance(value, np.ndarray):
        return {"$array": value.tolist(), "type": value.dtype.str}
    return value.item()  # a NumPy scalar


def _decode(keys: dict[str, Any]) -> Any:
    if "$record" in keys:
        return _RECORDS[keys.pop("$record")](**keys)
    return np.array(keys["$array"], keys["type"]) if "$array" in keys else keys
