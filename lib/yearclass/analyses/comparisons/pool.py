"""Per-stock results regressed on columns of the stock table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.comparisons.settings import ComparisonsSettings
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.pools import Pools
from yearclass.database import matches
from yearclass.errors import Declined, InputError, nearest
from yearclass.pooling.clustered import Clustered, compare_clustered, regress_clustered
from yearclass.pooling.heterogeneity import KnappHartung
from yearclass.pooling.meta_regression import MetaRegression, compare_groups, meta_regress
from yearclass.tables.responses import StockResults, stock_results
from yearclass.tables.results import Results
from yearclass.tables.schema import Response

# With few residual degrees of freedom the Knapp-Hartung test rejects too often.
FEW_DF = 30
# Their errors are too wide for imprecise stocks only. Scaling all down would invent differences.
WIDE_ERRORS = ("productivity_trend",)
POSITION, CELL_DEGREES = ["latitude", "longitude"], 10

Row = dict[str, Any]


def pool_results(
    results: Results, responses: list[Response], settings: ComparisonsSettings
) -> Tables:
    stocks = results.table("stocks")
    stocks = stocks[matches(stocks, settings.stocks)].set_index("stock", drop=False)
    estimated = list(_estimates(results, responses, settings))
    outcome, tests = Outcome("comparisons"), []
    pools = Pools(outcome, stocks, settings)
    lacking = {it.name: stocks.index.difference(it.rows.index) for it in estimated}
    _exclude(outcome, [(stock, name, "no_estimate") for name in lacking for stock in lacking[name]])
    for column in settings.by:
        outcome.study = column
        moderator = _moderator(stocks[column], column in settings.as_groups)
        places = _places(stocks) if column in POSITION and not settings.cluster else None
        comparison = _Comparison(pools, column, settings.min_stocks, places)
        left_out: list[tuple[str, str, str]] = []
        for response in estimated:
            rows = response.rows.join(moderator, how="inner").reset_index()
            valued = rows.dropna(subset=moderator.name)
            counted = pools.counted(valued)
            used = comparison.in_large_groups(counted)
            for why, before, after in (("no_value", rows, valued), ("small_group", counted, used)):
                left_out += [(it, response.name, why) for it in before.drop(after.index)["stock"]]
            tests.append(comparison.test(outcome, response, used))
            if "clustered_p" in tests[-1]:
                pools.vary(response.name, valued, comparison.again)
        _exclude(outcome, left_out)
    table = pd.DataFrame(tests)
    adjusted = {f"{name}_holm": holm(table[name]) for name in ("p", "clustered_p") if name in table}
    outcome.add("comparison_tests", table.assign(**adjusted))
    return outcome.tables()


def holm(p: pd.Series) -> pd.Series:
    ascending = p.dropna().sort_values()
    return (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1)


def _estimates(
    results: Results, responses: list[Response], settings: ComparisonsSettings
) -> Iterator[StockResults]:
    """Unshrunken estimates: shrinking stocks towards their taxon would build in a difference."""
    chosen = {"estimator": settings.estimator} if settings.estimator else {}
    responses = [
        replace(it, where=it.where | chosen) if "estimator" in it.where else it for it in responses
    ]
    # A quantity that never has a standard error is no response.
    found = {
        it.name: it
        for it in stock_results(results, responses)
        if it.rows.empty or it.rows["se"].notna().any()
    }
    for name in settings.responses or found:
        if name not in found:
            hint = nearest(name, found, f"The run has {', '.join(found)}.")
            raise InputError(f"analyses.comparisons.responses: there is no '{name}'.{hint}")
        rows = found[name].rows
        usable = np.isfinite(rows[["estimate", "se"]]).all(axis=1) & (rows["se"] > 0)
        yield replace(found[name], rows=rows[usable])


def _moderator(column: pd.Series, as_groups: bool) -> pd.Series:
    """The column as a numeric `value`, or as a `group` of labels."""
    if not pd.api.types.is_any_real_numeric_dtype(column):
        return column.map(str, na_action="ignore").rename("group")
    if as_groups:
        return column.map("{:.15g}".format, na_action="ignore").rename("group")
    return column.where(np.isfinite(column)).astype(float).rename("value")


def _places(stocks: pd.DataFrame) -> pd.Series:
    """Neighbours share their years, which would otherwise pass for an effect of position."""
    cells = stocks.reindex(columns=POSITION).astype(float) // CELL_DEGREES
    return cells.groupby(POSITION, dropna=False).ngroup()


def _exclude(outcome: Outcome, left_out: list[tuple[str, str, str]]) -> None:
    responses: dict[tuple[str, str], list[str]] = {}
    for stock, response, reason in left_out:
        responses.setdefault((stock, reason), []).append(response)
    for (stock, reason), names in responses.items():
        outcome.exclude(stock, reason, ", ".join(names))


@dataclass(frozen=True)
class _Comparison:
    """Tests of one column. Their rows have `stock`, `estimate`, `se`, and `group` or `value`."""

    pools: Pools
    column: str
    min_stocks: int
    places: pd.Series | None  # a further kind of cluster, by stock

    def in_large_groups(self, rows: pd.DataFrame) -> pd.DataFrame:
        if "group" not in rows:
            return rows
        return rows[rows["group"].map(rows["group"].value_counts()) >= self.min_stocks]

    def test(self, outcome: Outcome, response: StockResults, rows: pd.DataFrame) -> Row:
        """The row of `comparison_tests`. The other tables' rows are added to the outcome."""
        names = {"by": self.column, "response": response.name}
        test = names | {"label": response.label, "k": len(rows)}
        test |= {
            "kind": "groups" if "group" in rows else "slope",
            "species": self.pools.species(rows),
        }
        try:
            plain = _independent(rows, "floored" if response.name in WIDE_ERRORS else True)
        except Declined as declined:
            return test | {"status": "failed", "flags": declined.reason}
        flags = ["few_stocks"] if plain.residual_df < FEW_DF else []
        fits: dict[str, MetaRegression | Clustered] = {"": plain}
        test |= {name: getattr(plain, name) for name in ("df", "tau2", "i2", "r2")}
        try:
            fits["clustered_"] = self._clustered(rows)
        except Declined as declined:
            flags.append(declined.reason)
        for prefix, fit in fits.items():
            found = {"f": fit.statistic, "residual_df": fit.residual_df, "p": fit.p}
            found |= _line(fit, rows["value"].mean()) if "value" in rows else {}
            test |= {prefix + name: value for name, value in found.items()}
        if "group" in rows:
            means = rows.groupby("group").size().reset_index(name="k")
            for prefix, fit in fits.items():
                terms = pd.DataFrame(map(vars, fit.coefficients)).drop(columns="p")
                means = means.join(terms.add_prefix(prefix))
            outcome.add("comparison_groups", means.assign(**names))
        own = rows.filter(["stock", "group", "value", "estimate", "se"])
        outcome.add("comparison_stocks", own.assign(**names))
        return test | {"status": "ok", "flags": ";".join(flags)}

    def again(self, rows: pd.DataFrame) -> Row:
        fit = self._clustered(self.in_large_groups(rows))
        slope = vars(fit.coefficients[1]) | {"null": 0.0} if "value" in rows else {}
        return slope | {"p": fit.p, "k": fit.k}

    def _clustered(self, rows: pd.DataFrame) -> Clustered:
        # Where the clusters themselves are compared, their stocks are the units.
        grouped = "group" in rows
        clusters = self.pools.clusters(rows, self.column * grouped)
        if self.places is not None:
            clusters.append(self.places[rows["stock"]].to_numpy())
        given = rows["estimate"], rows["se"], clusters
        if grouped:
            return compare_clustered(*given, rows["group"].factorize(sort=True)[0])
        return regress_clustered(*given, rows["value"])


def _independent(rows: pd.DataFrame, scaling: KnappHartung) -> MetaRegression:
    if "group" in rows:
        codes = rows["group"].factorize(sort=True)[0]
        return compare_groups(rows["estimate"], rows["se"], codes, knapp_hartung=scaling)
    # About the mean, so that a column of large, close numbers loses no precision.
    centred = rows["value"] - rows["value"].mean()
    return meta_regress(rows["estimate"], rows["se"], centred, knapp_hartung=scaling)


def _line(fit: MetaRegression | Clustered, origin: float) -> Row:
    (intercept, slope), covariance = fit.coefficients, fit.covariance[0, 1]
    shift = -covariance / slope.se**2
    return {
        "slope": slope.estimate,
        "slope_se": slope.se,
        "slope_low": slope.ci_low,
        "slope_high": slope.ci_high,
        "centre": origin + shift,
        "at_centre": intercept.estimate + slope.estimate * shift,
        "at_centre_se": np.sqrt(intercept.se**2 + shift * covariance),
    }
