"""The findings, and the report's section, on survival variability."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.variability.tables import CLUSTERED, CURVE_NAMES, SERIAL
from yearclass.phrases import counted, from_zero, of_stocks, p_value, with_figures, with_interval
from yearclass.pooling.bias import POWER
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

Row = dict[Hashable, Any]

METHOD = (
    "In each stock, spawners S were divided by their maximum, and ln R = a + c ln S − bS was "
    "fitted by restricted maximum likelihood (REML), with AR(1) errors of log variance η₀ + η₁S. "
    "η₁ was pooled over populations with random effects of species and stock, and Satterthwaite's "
    "degrees of freedom."
)
NULL_METHOD = (
    " Its bias was found by running each fitted curve forward with constant variance, with "
    "recruits becoming spawners. A change is claimed only if the 95% interval excludes every value "
    "from zero to that bias."
)
THESIS_METHOD = (
    " For comparison with Minto, Myers and Blanchard (2008, Nature 452: 344–347) and the thesis of "
    "Minto (2011), curves were also fitted to ln(R/S) with independent errors, by maximum "
    "likelihood (ML) and REML. For those, species with enough stocks were fitted with random "
    "effects on log α, β and η₀, and the others got inverse-variance means."
)
METHOD_NAMES = {
    "stocks_reml": "Stocks",
    "stocks_reml_knapp_hartung": "Stocks, Knapp-Hartung",
    "stocks_within_species_reml": "Stocks within species",
    "species_weighted_then_reml": "Species, weighted",
    "species_mixed_then_reml": "Species, mixed effects",
}
NULL_COLUMNS = {
    "model": "Curve",
    "estimator": "Estimator",
    "estimate": "η₁",
    "null_mean": "Null mean",
    "null_low": "Null 2.5%",
    "null_high": "Null 97.5%",
}
INFLUENCE_COLUMNS = {
    "stock": "Stock",
    "eta1": "η₁",
    "eta1_se": "SE",
    "eta1_shrunken": "Shrunken η₁",
    "estimate_without": "Pool without it",
}
IS_SERIAL = f"estimator == '{SERIAL['estimator']}'"


def find(results: Results) -> Iterator[Finding]:
    pool = _headline(results)
    if pool is None:
        fitted = len(results.table("variability_fits").query(f"{IS_SERIAL} and status == 'ok'"))
        sentence = (
            f"Survival variability was not pooled: {counted(fitted, 'stock')} could be fitted."
        )
        yield Finding("eta1", sentence, k=fitted)
        return
    eta1 = with_interval(pool["estimate"], pool["ci_low"], pool["ci_high"])
    numbers = (
        f"over {of_stocks(int(pool['k']), int(pool['species']))}, the log variance of ln(R/S) "
        f"changes by a mean of η₁ = {eta1} from no spawners to a stock's most"
    )
    supported = None if np.isnan(pool["null"]) else bool(pool["p_null"] <= LEVEL)
    against = (
        f"where constant variance could give {from_zero(pool['null'])} ({p_value(pool['p_null'])})"
    )
    if supported is None:
        sentence = f"Survival variability was not tested, as no null was simulated: {numbers}."
    elif supported:
        when = "few" if pool["estimate"] < 0 else "many"
        sentence = (
            f"Survival is more variable when spawners are {when}, on average and as assessed: "
            f"{numbers}, {against}."
        )
    else:
        sentence = (
            f"There is no clear change in survival variability with spawners: {numbers}, "
            f"{against}. It would take an η₁ of about {-pool['detectable']:.2f} to be detected "
            f"{POWER:.0%} of the time."
        )
    quoted = {name: pool[name] for name in ("estimate", "ci_low", "ci_high", "null")}
    yield Finding(
        "eta1", sentence, k=int(pool["k"]), **quoted, p=pool["p_null"], supported=supported
    )


def describe(results: Results) -> Section:
    fits, null = results.table("variability_fits"), results.table("variability_null")
    overall = results.table("variability_pooled").query("status == 'ok' and basis.isna()")
    thesis, pool = overall.query(f"not {IS_SERIAL}"), _headline(results)
    method = METHOD + NULL_METHOD * (len(null) > 0) + THESIS_METHOD * (len(thesis) > 0)
    if pool is None:
        return Section(method)

    displays = []
    if len(influential := _influential(results, overall)):
        caption = "The stocks that most move η₁, in a pool that does not allow for species."
        displays.append(Display(caption, influential))
    if len(thesis):
        caption = (
            "The thesis's estimators, with 95% intervals. They take years as independent and the "
            "curve as known, so they describe the data and are not tests."
        )
        displays.append(Display(caption, _methods(thesis)))
    if len(null := null.query(f"not {IS_SERIAL}")):
        caption = (
            "Those estimators' pools of stocks, and what they would be with constant variance, "
            "independent errors and fixed spawners."
        )
        displays.append(Display(caption, headed(_readable(null), NULL_COLUMNS)))
    caveats = list(_caveats(fits.query(IS_SERIAL), results.table("variability_stocks")))
    return Section(method, caveats, displays, [*_size(pool), *_as_in_the_thesis(thesis)])


def _headline(results: Results) -> Row | None:
    pooled = results.table("variability_pooled")
    return next(iter(pooled[pooled["method"] == CLUSTERED].to_dict("records")), None)


def _size(pool: Row) -> Iterator[str]:
    if not np.isnan(pool["null"]):
        with np.errstate(over="ignore"):
            ratios = np.exp(
                [(pool["null"] - pool[it]) / 2 for it in ("estimate", "ci_high", "ci_low")]
            )
        yield (
            f"With the simulated bias of {pool['null']:.2f} taken off, the model puts the standard "
            f"deviation of ln(R/S) near zero spawners at {with_figures(*ratios)} times that at a "
            "stock's most."
        )


def _as_in_the_thesis(thesis: pd.DataFrame) -> Iterator[str]:
    ricker = thesis.query("model == 'ricker' and estimator == 'ml'").set_index("method")
    units = {"stocks_reml": "stocks", "species_mixed_then_reml": "species"}
    parts = [
        f"{ricker['estimate'][method]:.2f} over {ricker['k'][method]:,.0f} {unit}"
        for method, unit in units.items()
        if method in ricker.index
    ]
    if parts:
        yield (
            f"By the thesis's method, a Ricker curve fitted by maximum likelihood, η₁ is "
            f"{' and '.join(parts)}. That method tends to give a negative value even where "
            "variance is constant."
        )


def _caveats(fits: pd.DataFrame, places: pd.DataFrame) -> Iterator[str]:
    yield (
        "η₁ measures the variance of survival as assessed. Poorer estimates at low abundance, or "
        "smoothed ones at high abundance, would also make it negative."
    )
    if failed := int((fits["status"] == "failed").sum()):
        yield f"For {counted(failed, 'stock')} η₁ had no proper optimum, and was not pooled."
    pooled = fits[fits["stock"].isin(places.query(IS_SERIAL)["stock"])]
    if unnamed := int(pooled["species"].isna().sum()):
        yield f"The pool takes {counted(unnamed, 'stock')} with no species to be unlike any other."


def _methods(overall: pd.DataFrame) -> pd.DataFrame:
    cells = [
        f"{row.estimate:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})"
        for row in overall.itertuples()
    ]
    methods = pd.Categorical(overall["method"].map(METHOD_NAMES), list(METHOD_NAMES.values()))
    table = _readable(overall).assign(cell=cells, method=methods)
    table = table.pivot(index=["estimator", "method"], columns="model", values="cell")
    table = (
        table.reindex(columns=[it for it in CURVE_NAMES.values() if it in table])
        .sort_index()
        .fillna("")
    )
    table = table.rename_axis(index=["Estimator", "Pooled over"], columns=None).reset_index()
    return table.astype(str)


def _influential(results: Results, overall: pd.DataFrame) -> pd.DataFrame:
    pooled = overall.query(f"{IS_SERIAL} and method == 'stocks_reml'")["estimate"].item()
    stocks = results.table("variability_stocks").merge(results.table("variability_fits"))
    stocks = stocks.query(f"{IS_SERIAL} and estimate_without.notna()")
    most = (stocks["estimate_without"] - pooled).abs().nlargest(5).index
    return headed(stocks.loc[most], INFLUENCE_COLUMNS)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        model=table["model"].map(CURVE_NAMES), estimator=table["estimator"].str.upper()
    )
