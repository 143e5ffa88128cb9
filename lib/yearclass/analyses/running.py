"""Calling an analysis's functions: by a job on its share of the work, or all at once in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pandas as pd

from yearclass.analyses.catalog import declared, part
from yearclass.analyses.outcomes import Tables
from yearclass.config.base import AnalysisSettings
from yearclass.database import Database
from yearclass.tables.results import Results


def fit(
    analysis: str, settings: AnalysisSettings, seed: int, database: Database | None, study: str = ""
) -> Tables:
    if declared(analysis).shape == "studies":
        stocks = {"database": database} if database else {}
        return part(analysis, "study").run_study(study, settings, seed, **stocks)
    return part(analysis, "stocks").fit_stocks(database, settings, seed, **_named(analysis, study))


def pool(
    analysis: str,
    settings: AnalysisSettings,
    seed: int,
    database: Database,
    parts: Mapping[str, pd.DataFrame],
    study: str = "",
) -> Tables:
    pool_stocks = part(analysis, "pool").pool_stocks
    return pool_stocks(parts, database, settings, seed, **_named(analysis, study))


def analyse(
    analysis: str, settings: AnalysisSettings, seed: int, database: Database | None, study: str = ""
) -> Tables:
    """The fits and their pool, joined as the workflow would publish them."""
    steps = declared(analysis)
    parts = fit(analysis, settings, seed, database, study) if steps.fit else {}
    if not (steps.pool and database):
        return parts
    pooled = pool(analysis, settings, seed, database, parts, study)
    both = parts.keys() & pooled.keys()
    joined = {name: pd.concat([parts[name], pooled[name]], ignore_index=True) for name in both}
    return parts | pooled | joined


def findings_table(results: Results, analyses: Sequence[str]) -> pd.DataFrame:
    rows = [
        {"analysis": name, **asdict(finding)}
        for name in analyses
        for finding in part(name, "findings").find(results)
    ]
    return pd.DataFrame(rows).assign(position=range(1, len(rows) + 1))


def _named(analysis: str, study: str) -> dict[str, str]:
    return {"study": study} if declared(analysis).named else {}
