"""Small tables, rounded and worded for the page."""

from typing import Any

import numpy as np
import pandas as pd

from yearclass.report.section import Display
from yearclass.report.words import Words

MOST_ROWS = 120  # longer tables are for the tables folder
# These columns hold names that the user chose, which may look like codes.
NAMES = {"Stock", "Study", "Source", "Column", "Quantity", "Series", "Covariate", "Term"}


def shown_table(display: Display, words: Words) -> dict[str, Any]:
    frame = display.frame
    named = [name in NAMES for name in frame.columns]
    return {
        "caption": words.in_text(display.caption),
        "columns": [words.in_cell(str(name)) for name in frame.columns],
        "numeric": [kind.kind in "iuf" for kind in frame.dtypes],
        "rows": [
            [
                words.in_cell(value) if isinstance(value, str) and not name else _cell(value)
                for value, name in zip(row, named, strict=True)
            ]
            for row in frame[:MOST_ROWS].to_numpy(object)
        ],
        "more": max(len(frame) - MOST_ROWS, 0),
    }


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float | np.floating):
        return str(value)
    value = float(value)
    if value.is_integer() and abs(value) < 1e9:
        return f"{value:.0f}"
    # Likelihoods and AICs are read by their differences, so large values keep a decimal.
    return f"{value:.1f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
