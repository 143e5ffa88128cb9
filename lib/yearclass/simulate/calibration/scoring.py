"""What a trial is written with, and how the trials are added up."""

from dataclasses import asdict, dataclass
from importlib import import_module
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass.analyses.catalog import declared, part, schemas_of
from yearclass.analyses.running import analyse
from yearclass.database import Database
from yearclass.numerics.streams import stream
from yearclass.simulate.calibration.table import DATABASES
from yearclass.tables import core
from yearclass.tables.findings import Finding
from yearclass.tables.results import HeldResults, Results

MOST_FALSE_ALARMS, MOST_FOR_ONE_STOCK, LEAST_COVERAGE = 0.10, 0.08, 0.90


@dataclass(frozen=True)
class Score:
    claim: str
    measure: str
    condition: str
    target: float
    hits: int
    trials: int


def false_alarms(
    claim: str, made: Any, condition: str = "nothing there", most: float = MOST_FALSE_ALARMS
) -> Score:
    """`made` is whether the claim was made: once, or for each stock."""
    return Score(claim, "false alarms", condition, most, *_counts(made))


def power(claim: str, made: Any, condition: str, least: float = nan) -> Score:
    return Score(claim, "power", condition, least, *_counts(made))


def share(claim: str, made: Any, condition: str) -> Score:
    """How often something happens that is neither an alarm nor a detection."""
    return Score(claim, "share", condition, nan, *_counts(made))


def coverage(
    claim: str, low: ArrayLike, truth: ArrayLike, high: ArrayLike, condition: str = "95% interval"
) -> Score:
    """A missing end is no limit. An interval with neither end was not given, and is not counted."""
    low, truth, high = np.broadcast_arrays(*np.atleast_1d(low, truth, high))
    held = (~(truth < low) & ~(truth > high))[~(np.isnan(low) & np.isnan(high))]
    return Score(claim, "coverage", condition, LEAST_COVERAGE, *_counts(held))


def _counts(made: Any) -> tuple[int, int]:
    return int(np.count_nonzero(made)), int(np.size(made))


def examine(
    analysis: str, database: Database | None, seed: int, **settings: Any
) -> tuple[dict[str, Finding], Results]:
    """The analysis's findings by name, and its tables."""
    section = declared(analysis).settings.model_validate(settings)
    tables = analyse(analysis, section, seed, database, "simulated")
    tables |= database.selected_tables() if database else {}
    results = HeldResults(tables, (*core.TABLES, *schemas_of(analysis)))
    return {it.finding: it for it in part(analysis, "findings").find(results)}, results


def examine_table(
    analysis: str, table: pd.DataFrame, seed: int, **settings: Any
) -> dict[str, Finding]:
    """The findings of a study that reads a table of its own."""
    with TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "study.csv"), index=False)
        return examine(analysis, None, seed, path=path, **settings)[0]


def calibrate(analysis: str, truth: str, seed: int, databases: int = DATABASES) -> pd.DataFrame:
    """One analysis's rows of the table, under one truth."""
    trial = import_module(f"{__package__}.{analysis}").trial
    seeds = stream(seed, "calibration", analysis, truth).integers(2**31, size=databases).tolist()
    scores = pd.DataFrame(asdict(score) for each in seeds for score in trial(truth, each))
    if scores.empty:
        return scores
    rows = scores.groupby(["claim", "measure", "condition"], as_index=False).agg(
        target=("target", "first"),
        hits=("hits", "sum"),
        trials=("trials", "sum"),
        databases=("trials", "size"),
    )
    rate = rows.pop("hits") / rows["trials"]
    met = (rate <= rows["target"]).where(rows["measure"] == "false alarms", rate >= rows["target"])
    met = met.astype("boolean").where(rows["target"].notna())
    return rows.assign(analysis=analysis, truth=truth, rate=rate, met=met)
