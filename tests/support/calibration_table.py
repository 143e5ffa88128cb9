"""Puts a run's calibration table into docs/validation.md: `make calibration`."""

import re
import sys

import pandas as pd

from support.generated_docs import DOCS, row

PAGE = DOCS / "validation.md"
HEAD = "| analysis | claim | measure | simulated | Ricker | Beverton-Holt |\n" + "|---" * 6 + "|\n"


def markdown(table):
    cells = table["rate"].map("{:.1%}".format).str.replace(".0%", "%")
    cells = cells.mask(table["met"].eq(False).fillna(False), "**" + cells + "**")
    key = ["analysis", "claim", "measure", "condition"]
    wide = table.assign(cell=cells).pivot(index=key, columns="truth", values="cell")
    rows = wide[["ricker", "beverton_holt"]].fillna("").reset_index()
    rows["analysis"] = rows["analysis"].mask(rows["analysis"].duplicated(), "")
    return HEAD + "".join(row(*line) + "\n" for line in rows.to_numpy())


if __name__ == "__main__":
    text = markdown(pd.read_parquet(sys.argv[1]))
    PAGE.write_text(re.sub(re.escape(HEAD) + r"(?:\|.*\n)*", lambda _: text, PAGE.read_text()))
