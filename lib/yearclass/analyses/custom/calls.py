"""What goes to a user's function and what comes back, in either language."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from yearclass.errors import Declined

FAULTS = ("function_failed", "bad_return", "not_finite")
Quantities = dict[str, tuple[float, float]]  # the estimate, and its standard error or NaN


@dataclass(frozen=True)
class Calls:
    """A call for each row of `stocks`. Its series is the next `lengths` rows of `series`."""

    stocks: pd.DataFrame
    series: pd.DataFrame
    lengths: list[int]
    seeds: list[int]


def quantities(returned: Any, where: str) -> Quantities | Declined:
    """The function's return value, checked. `where` is the function's file and line."""
    try:
        if not isinstance(returned, Mapping | pd.Series) or not len(returned):
            raise Declined("bad_return", f"it returned {returned!r:.60}, not named quantities")
        return {_name(name): _pair(name, value) for name, value in returned.items()}
    except Declined as fault:
        return Declined(fault.reason, f"{where}: {fault.detail}")


def _name(name: Any) -> str:
    if not (isinstance(name, str) and name.strip()):
        raise Declined("bad_return", f"it returned a quantity whose name is {name!r:.40}")
    return name


def _pair(name: str, value: Any) -> tuple[float, float]:
    if isinstance(value, np.ndarray | pd.Series):
        value = np.ravel(value).tolist()
    parts = list(value) if isinstance(value, list | tuple) else [value]
    if not (1 <= len(parts) <= 2 and all(isinstance(it, Real | np.bool_) for it in parts)):
        raise Declined(
            "bad_return",
            f"'{name}' is {value!r:.60}, not a number or an estimate with its standard error",
        )
    estimate, *se = map(float, parts)
    for what, number in zip(("", "the standard error of "), (estimate, *se), strict=False):
        if not math.isfinite(number):
            raise Declined(
                "not_finite", f"{what}'{name}' is {'infinite' if math.isinf(number) else 'NaN'}"
            )
    if se and se[0] <= 0:
        raise Declined("bad_return", f"the standard error of '{name}' is {se[0]:g}, not positive")
    return estimate, se[0] if se else math.nan
