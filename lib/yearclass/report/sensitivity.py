"""How the report shows that a finding moves, or holds, under other choices."""

import pandas as pd

from yearclass.phrases import counted, figures
from yearclass.tables.findings import CHOICES, LEVEL


def movement(finding: pd.Series, sensitivity: pd.DataFrame) -> str:
    """A sentence to follow the finding, if it was pooled in other ways."""
    rows = _rows_of(finding, sensitivity)
    said = []
    if len(estimates := rows["estimate"].dropna()):
        ends = " to ".join(dict.fromkeys(figures(it) for it in estimates.agg(["min", "max"])))
        said.append(f"Under {counted(len(estimates), 'other choice')} of data it is {ends}.")
    if pd.notna(finding["supported"]) and finding["supported"]:
        reversed_ = (rows["estimate"] - rows["null"]) * (finding["estimate"] - finding["null"]) < 0
        if len(lost := rows[~(rows["p"] <= LEVEL) | reversed_]):
            said.append(f"It is not shown {'; nor '.join(_choices(lost))}.")
    return " ".join(said)


def variants(finding: pd.Series, sensitivity: pd.DataFrame) -> pd.DataFrame:
    """The finding under each other choice of data, with that `choice` in words."""
    rows = _rows_of(finding, sensitivity)
    return rows.assign(choice=_choices(rows))


def _rows_of(finding: pd.Series, sensitivity: pd.DataFrame) -> pd.DataFrame:
    key = ["analysis", "study", "finding"]
    return sensitivity[(sensitivity[key].fillna("") == finding[key].fillna("")).all(axis=1)]


def _choices(rows: pd.DataFrame) -> list[str]:
    return [CHOICES[row.choice].format(row.left_out) for row in rows.itertuples()]
