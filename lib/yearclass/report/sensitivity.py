"""How the report shows that a finding moves, or holds, under other choices."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import counted, figures
from yearclass.report.section import Display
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


def displays(findings: pd.DataFrame, sensitivity: pd.DataFrame) -> Iterator[Display]:
    """One table for an analysis's findings."""
    blocks = []
    for _, finding in findings.iterrows():
        if len(rows := _rows_of(finding, sensitivity)):
            name = " / ".join(finding[["study", "finding"]].dropna())
            blocks.append(pd.DataFrame([finding]).assign(name=name, choice="as reported"))
            blocks.append(rows.assign(name="", choice=_choices(rows)))
    if blocks:
        headings = {"name": "Finding", "choice": "Data", "k": "Stocks", "estimate": "Estimate"}
        headings |= {"ci_low": "95% low", "ci_high": "95% high", "null": "Null", "p": "p"}
        table = pd.concat(blocks)[list(headings)].rename(columns=headings)
        caption = "How the findings move with the choice of data. A blank could not be estimated."
        yield Display(caption, table.dropna(axis=1, how="all"))


def _rows_of(finding: pd.Series, sensitivity: pd.DataFrame) -> pd.DataFrame:
    key = ["analysis", "study", "finding"]
    return sensitivity[(sensitivity[key].fillna("") == finding[key].fillna("")).all(axis=1)]


def _choices(rows: pd.DataFrame) -> list[str]:
    return [CHOICES[row.choice].format(row.left_out) for row in rows.itertuples()]
