"""A forecast study's columns, logged, filled and lined up by year."""

from dataclasses import dataclass

import numpy as np

from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.study_columns import listed, require_columns, rows_by_year, values_in
from yearclass.arrays import Floats
from yearclass.errors import Declined, InputError
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable
from yearclass.models.forecast.problem import ForecastProblem, shifted

LONGEST_SPAN = 500  # years


@dataclass(frozen=True)
class StudySeries:
    problem: ForecastProblem  # without the responses after `last_year`
    columns: dict[str, Floats]
    filled: bool


def read_series(study: ForecastStudy, outcome: Outcome) -> StudySeries:
    """Values that cannot be logged are recorded in `outcome`."""
    names = list(dict.fromkeys([study.response, *study.covariates, *study.screen]))
    table = read_table(study.path, study, [*names, study.year or "year", "year_class"])
    year = study.year or table.first_of("year", "year_class") or "year"
    require_columns(table, [year, study.response, *study.covariates])
    if not len(table):
        raise Declined("too_few_years", "the table has no rows")
    labels = table.integers(year)
    rows = rows_by_year(table, labels, range(len(table)), "Keep one row per year.")
    if np.ptp(labels) > LONGEST_SPAN:
        row = int(np.argmax(abs(labels - np.median(labels))))
        raise InputError(
            f"{table.where(row)}: the year {labels[row]} is far from the rest. Correct it."
        )
    lags = [0, *study.lags.values()]
    years = np.arange(labels.min() - max(lags), labels.max() - min(lags) + 1)

    columns, filled = {}, False
    for name in filter(table.has, names):
        values = table.numbers(name)
        if name in study.log:
            if (values == 0).any():
                detail = f"'{name}' is 0 in {listed(np.sort(labels[values == 0]))}"
                outcome.exclude(None, "zero_not_logged", f"{detail}, which counts as missing")
            values = _logged(table, name, values)
        values = values_in(values, rows, years + study.lags.get(name, 0))
        if name in study.fill:
            between = (shifted(values, -1) + shifted(values, 1)) / 2
            gaps = np.isnan(values) & np.isfinite(between)
            values, filled = np.where(gaps, between, values), filled or bool(gaps.any())
        if np.isnan(values).all() and name not in study.screen:
            raise Declined("missing_covariate", f"'{name}' has no value in any year")
        columns[name] = values

    order = [0, 1, 2, 3] if study.ar_order is None else study.ar_order
    problem = ForecastProblem(
        years,
        columns[study.response],
        linear={name: columns[name] for name in study.linear},
        after_threshold={name: columns[name] for name in study.after_threshold},
        smooths={name: columns[name] for name in study.smooths},
        past_linear=study.past_linear,
        past_smooths=study.past_smooths,
        switch=columns[study.threshold_on] if study.threshold_on else None,
        thresholds=None if study.threshold is None else np.atleast_1d(study.threshold).tolist(),
        orders=np.atleast_1d(order).tolist(),
        knots=study.knots,
        eligible=None if study.first_year is None else years >= study.first_year,
    )
    if study.last_year is not None:
        problem = problem.until(study.last_year)
    return StudySeries(problem, columns, filled)


def _logged(table: TextTable, name: str, values: Floats) -> Floats:
    if (values < 0).any():
        row = int(np.argmax(values < 0))
        raise InputError(
            f"{table.where(row)}: {name} is {values[row]:g}, which has no logarithm. If the column "
            "is logged already, take it out of `log`. If this marks a gap, leave the cell empty."
        )
    return np.log(np.where(values > 0, values, np.nan))
