"""The `comparisons` analysis: per-stock results regressed on columns of the stock table."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.comparisons.settings import ComparisonsSettings
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.database import matches
from yearclass.errors import Declined
from yearclass.pooling.heterogeneity import KnappHartung
from yearclass.pooling.meta_regression import MetaRegression, compare_groups, meta_regress
from yearclass.tables.responses import stock_results
from yearclass.tables.results import Results
from yearclass.tables.schema import Response

# With few residual degrees of freedom the Knapp-Hartung test rejects too often.
FEW_DF = 30
# Their errors are too wide for imprecise stocks only. Scaling all down would invent differences.
WIDE_ERRORS = ("productivity_trend",)


def pool_results(
    results: Results, responses: list[Response], settings: ComparisonsSettings
) -> Tables:
    stocks = results.table("stocks")
    stocks = stocks[matches(stocks, settings.stocks)].set_index("stock", drop=False)
    estimated = dict(_estimates(results, responses, settings.estimator))
    outcome, tests = Outcome("comparisons"), []
    lacking = {name: stocks.index.difference(rows.index) for name, rows in estimated.items()}
    _exclude(outcome, [(stock, name, "no_estimate") for name in lacking for stock in lacking[name]])
    for column in settings.by:
        outcome.study = column
        moderator = _moderator(stocks[column], column in settings.as_groups)
        kind = "groups" if moderator.name == "group" else "slope"
        left_out: list[tuple[str, str, str]] = []
        for response, estimates in estimated.items():
            rows = estimates.join(moderator, how="inner")
            reasons = _reasons(rows, settings.min_stocks)
            left_out += [(stock, response, why) for stock, why in reasons.dropna().items()]
            rows, names = rows[reasons.isna()], {"by": column, "response": response}
            test = {**names, "kind": kind, "k": len(rows)}
            fit = _compare_groups if kind == "groups" else _regress
            try:
                found, groups = fit(rows, "floored" if response in WIDE_ERRORS else True)
            except Declined as declined:
                tests.append(test | {"status": "failed", "flags": declined.reason})
                continue
            flags = "few_stocks" if found["residual_df"] < FEW_DF else ""
            tests.append(test | found | {"status": "ok", "flags": flags})
            outcome.add("comparison_groups", (names | group for group in groups))
            outcome.add("comparison_stocks", rows.reset_index().assign(**names))
        _exclude(outcome, left_out)
    table = pd.DataFrame(tests)
    outcome.add(
        "comparison_tests", table.assign(p_holm=holm(table["p"])) if "p" in table else table
    )
    return outcome.tables()


def holm(p: pd.Series) -> pd.Series:
    ascending = p.dropna().sort_values()
    return (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1)


def _estimates(
    results: Results, responses: list[Response], estimator: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Unshrunken estimates: shrinking stocks towards their taxon would build in a difference."""
    chosen = [
        replace(it, where=it.where | {"estimator": estimator}) if "estimator" in it.where else it
        for it in responses
    ]
    for found in stock_results(results, chosen):
        yield found.name, found.rows[["estimate", "se"]].query("se > 0").dropna()


def _moderator(column: pd.Series, as_groups: bool) -> pd.Series:
    """The column as a numeric `value`, or as a `group` of labels."""
    if not pd.api.types.is_any_real_numeric_dtype(column):
        return column.map(str, na_action="ignore").rename("group")
    if as_groups:
        return column.map("{:.15g}".format, na_action="ignore").rename("group")
    return column.where(np.isfinite(column)).astype(float).rename("value")


def _reasons(rows: pd.DataFrame, min_stocks: int) -> pd.Series:
    """Why each stock cannot be compared; missing if it can."""
    reasons = pd.Series(None, rows.index, dtype=object)
    reasons[rows.iloc[:, -1].isna()] = "no_value"
    if "group" in rows:
        sizes = rows["group"].map(rows["group"][reasons.isna()].value_counts())
        reasons[reasons.isna() & (sizes < min_stocks)] = "small_group"
    return reasons


def _exclude(outcome: Outcome, left_out: list[tuple[str, str, str]]) -> None:
    responses: dict[tuple[str, str], list[str]] = {}
    for stock, response, reason in left_out:
        responses.setdefault((stock, reason), []).append(response)
    for (stock, reason), names in responses.items():
        outcome.exclude(stock, reason, ", ".join(names))


Found = tuple[dict[str, Any], list[dict[str, Any]]]


def _compare_groups(rows: pd.DataFrame, scaling: KnappHartung) -> Found:
    codes, labels = pd.factorize(rows["group"], sort=True)
    fit = compare_groups(rows["estimate"], rows["se"], codes, knapp_hartung=scaling)
    groups = [
        {"group": label, "k": k} | {name: it for name, it in vars(mean).items() if name != "p"}
        for label, k, mean in zip(labels, np.bincount(codes), fit.coefficients, strict=True)
    ]
    return _test(fit), groups


def _regress(rows: pd.DataFrame, scaling: KnappHartung) -> Found:
    # About the mean, so that a column of large, close numbers loses no precision.
    origin = rows["value"].mean()
    fit = meta_regress(rows["estimate"], rows["se"], rows["value"] - origin, knapp_hartung=scaling)
    (intercept, slope), covariance = fit.coefficients, fit.covariance[0, 1]
    shift = -covariance / slope.se**2
    line = {
        "slope": slope.estimate,
        "slope_se": slope.se,
        "slope_low": slope.ci_low,
        "slope_high": slope.ci_high,
        "centre": origin + shift,
        "at_centre": intercept.estimate + slope.estimate * shift,
        "at_centre_se": np.sqrt(intercept.se**2 + shift * covariance),
    }
    return _test(fit) | line, []


def _test(fit: MetaRegression) -> dict[str, Any]:
    names = ("df", "residual_df", "p", "tau2", "i2", "r2")
    return {"f": fit.statistic} | {name: getattr(fit, name) for name in names}
