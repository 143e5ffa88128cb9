"""A study's stages and covariates, lined up by year class."""

from dataclasses import dataclass

import numpy as np

from yearclass.analyses.study_columns import listed, require_columns, rows_by_year, values_in
from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.arrays import Floats, Integers, Mask
from yearclass.database import Database, Pairs, StockData
from yearclass.errors import Declined
from yearclass.files.tabular import read_table
from yearclass.models.survival.gams import Stage

STOCK_DENSITY, STOCK_RESPONSE = "ln(spawners)", "ln(recruits / spawners)"
# How far, in ln(abundance), rounding can put a stage's end from the next one's start.
LINK_TOLERANCE = 0.02


@dataclass(frozen=True)
class StageTable:
    years: Integers
    columns: dict[str, Floats]  # lagged, with NaN where missing
    stages: dict[str, Stage]  # by response, in order
    holdout: Mask
    final: str | None

    def predictable(self, response: str) -> Mask:
        """The year classes that have all of a stage's covariates."""
        known = np.ones(len(self.years), dtype=bool)
        for name in self.stages[response].covariates:
            known &= np.isfinite(self.columns[name])
        return known

    def used(self, response: str) -> Mask:
        return self.predictable(response) & np.isfinite(self.columns[response]) & ~self.holdout

    def log_abundances(self) -> list[Floats]:
        """At the start of the first stage, then at the end of each."""
        given = [*(stage.density for stage in self.stages.values()), self.final]
        known = [self.columns[str(given[0])]]
        for response, name in zip(self.stages, given[1:], strict=True):
            end = known[-1] + self.columns[response]
            if name is not None:
                if (apart := abs(end - self.columns[name]) > LINK_TOLERANCE).any():
                    raise Declined(
                        "stages_do_not_link",
                        f"'{name}' is not the stage's start plus '{response}' in "
                        f"{listed(self.years[apart])}. Use natural logarithms and one unit",
                    )
                end = np.where(np.isnan(end), self.columns[name], end)
            known.append(end)
        return known


def read_stages(study: SurvivalStudy, database: Database | None) -> StageTable:
    names = [
        name
        for stage in study.stages
        for name in (stage.response, stage.density, *stage.smooths, *stage.threshold, study.final)
        if name is not None
    ]
    table = read_table(study.path, study, [*names, study.year or "year", "year_class"])
    require_columns(table, [*names, study.year])
    year = study.year or table.first_of("year_class", "year")
    if year is None and (study.stock or study.lags or study.holdout):
        detail = "`stock`, `lags` and `holdout` need years: name the column in `year`"
        raise Declined("missing_column", detail)
    labels = table.integers(year) if year else np.array(table.lines, dtype=np.int64)
    rows = rows_by_year(table, labels, range(len(table)), "Keep one row per year class.")
    years, columns = np.sort(labels), {}
    if study.stock is not None:
        assert database is not None  # the config and the checkpoint have seen to that
        pairs = _pairs(database[study.stock])
        years = pairs.years
        columns[STOCK_DENSITY] = np.log(pairs.spawners)
        columns[STOCK_RESPONSE] = np.log(pairs.recruits / pairs.spawners)
    for name in names:
        columns[name] = values_in(table.numbers(name), rows, years + study.lags.get(name, 0))
        if np.isnan(columns[name]).all():
            raise Declined("missing_covariate", f"'{name}' has no value for any year class")
    if unknown := sorted(set(study.holdout) - set(years.tolist())):
        raise Declined("unknown_holdout", f"there is no year class {listed(unknown)}")
    stages = {
        stage.response or STOCK_RESPONSE: Stage(
            STOCK_DENSITY if study.stock is not None else stage.density,
            tuple(stage.smooths),
            tuple(stage.threshold),
            study.knots,
            study.min_regime_share,
        )
        for stage in study.stages
    }
    return StageTable(years, columns, stages, np.isin(years, study.holdout), study.final)


def _pairs(data: StockData) -> Pairs:
    """In the stock's own units, so that the axes can be read against its assessment."""
    if "excluded" in data.info:
        raise Declined(data.info["excluded"], f"stock {data.id}")
    both = (data.spawners > 0) & (data.recruits > 0)
    if not both.any():
        raise Declined("too_few_rows", f"stock {data.id} has no spawner-recruit pairs")
    return Pairs(data.years[both], data.spawners[both], data.recruits[both], standardized=False)
