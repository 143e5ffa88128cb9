"""How the report shows that a finding moves, or holds, under other choices."""

import pandas as pd

from yearclass.phrases import counted, figures
from yearclass.report.presentation import Row
from yearclass.tables.findings import CHOICES, LEVEL


def variants(finding: Row, sensitivity: pd.DataFrame) -> list[Row]:
    """The finding under each other choice of data, with that `choice` in words."""
    own = (sensitivity["analysis"] == finding["analysis"]) & (
        sensitivity["finding"] == finding["finding"]
    )
    if pd.notna(finding["study"]):
        own &= sensitivity["study"] == finding["study"]
    return [
        row | {"choice": CHOICES[row["choice"]].format(row["left_out"])}
        for row in sensitivity[own].to_dict("records")
    ]


def lost(finding: Row, others: list[Row]) -> list[str]:
    """The choices under which a supported finding is not."""
    if pd.isna(finding["supported"]) or not finding["supported"]:
        return []
    side = finding["estimate"] - finding["null"]
    return [
        it["choice"]
        for it in others
        if not it["p"] <= LEVEL or (it["estimate"] - it["null"]) * side < 0
    ]


def movement(finding: Row, others: list[Row], percent: bool) -> str:
    """A sentence to follow the finding, if it was pooled in other ways."""
    said = []
    if estimates := [it["estimate"] for it in others if pd.notna(it["estimate"])]:
        say = "{:.0%}".format if percent else figures
        ends = " to ".join(dict.fromkeys(map(say, (min(estimates), max(estimates)))))
        said.append(f"Under {counted(len(estimates), 'other choice')} of data it is {ends}.")
    if choices := lost(finding, others):
        said.append(f"It is not shown {'; nor '.join(choices)}.")
    return " ".join(said)
