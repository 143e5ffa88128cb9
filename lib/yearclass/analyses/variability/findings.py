"""The findings, and the report's section, on survival variability."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.variability.tables import CURVE_NAMES
from yearclass.phrases import counted, p_value, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

Row = dict[Hashable, Any]

METHOD = (
    "Spawners S and recruits R were divided by their maxima in each stock. Schaefer, Ricker and "
    "Beverton-Holt curves were fitted to ln(R/S), with log variance η₀ + η₁S, by maximum "
    "likelihood (ML) and restricted maximum likelihood (REML), using a global search. Species with "
    "enough stocks were fitted with random effects on log α, β and η₀; the others got "
    "inverse-variance means. Stocks, and separately species, were pooled by random-effects "
    "meta-analysis (Minto, Myers and Blanchard 2008, Nature 452: 344–347)."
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
    "p": "p",
    "rejection_rate": "Single-stock false positives",
}
INFLUENCE_COLUMNS = {
    "stock": "Stock",
    "eta1": "η₁",
    "eta1_se": "SE",
    "eta1_shrunken": "Shrunken η₁",
    "estimate_without": "Pool without it",
}
FEW_STOCKS = 10


def find(results: Results) -> Iterator[Finding]:
    ricker, null = _pools(results)
    if ("ml", "stocks_reml") not in ricker:
        fits = results.table("variability_fits").query("status == 'ok'")
        fitted = counted(fits["stock"].nunique(), "stock")
        yield Finding("eta1", f"Nothing was pooled: {fitted} could be fitted.", k=0)
        return
    pool = ricker.get(("reml", "stocks_reml"), ricker["ml", "stocks_reml"])
    sentence = next(_sentences(ricker, null))
    numbers = {name: pool[name] for name in ("k", "estimate", "ci_low", "ci_high", "p")}
    yield Finding("eta1", sentence, **numbers, supported=sentence.startswith("Survival is more"))


def _overall(results: Results) -> pd.DataFrame:
    return results.table("variability_pooled").query("status == 'ok' and basis.isna()")


def _pools(results: Results) -> tuple[dict[tuple[str, str], Row], dict[str, Row]]:
    ricker = {(row["estimator"], row["method"]): row for row in _ricker_rows(_overall(results))}
    null = {row["estimator"]: row for row in _ricker_rows(results.table("variability_null"))}
    return ricker, null


def describe(results: Results) -> Section:
    fits, null = results.table("variability_fits"), results.table("variability_null")
    overall, (ricker, nulls) = _overall(results), _pools(results)
    if ("ml", "stocks_reml") not in ricker:
        return Section(METHOD)

    displays = [Display("Pooled η₁ by every method, with 95% intervals.", _methods(overall))]
    if len(null):
        shown = headed(_readable(null), NULL_COLUMNS)
        displays.append(Display("The pool of stocks against its constant-variance null.", shown))
    influential = _influential(results, ricker["ml", "stocks_reml"]["estimate"])
    if len(influential):
        displays.append(Display("The stocks that move the Ricker ML pool most.", influential))
    _, *details = _sentences(ricker, nulls)
    return Section(METHOD, list(_caveats(fits, null)), displays, details)


def _ricker_rows(table: pd.DataFrame) -> list[Row]:
    return table.query("model == 'ricker'").to_dict("records")


def _sentences(ricker: dict[tuple[str, str], Row], null: dict[str, Row]) -> Iterator[str]:
    def quoted(estimator: str, method: str) -> str:
        pool = ricker[estimator, method]
        return with_interval(pool["estimate"], pool["ci_low"], pool["ci_high"])

    stocks = ricker["ml", "stocks_reml"]
    numbers = f"over {counted(int(stocks['k']), 'stock')}, Ricker η₁ is "
    numbers += f"{quoted('ml', 'stocks_reml')} by ML"
    if ("reml", "stocks_reml") not in ricker:
        yield f"Pooled {numbers}."
    else:
        # ML is biased downwards, so the verdict rests on REML, with the more cautious interval.
        reml = ricker["reml", "stocks_reml_knapp_hartung"]
        verdict = _verdict(reml, bias=null["reml"]["null_mean"] if "reml" in null else 0.0)
        yield f"{verdict}: {numbers} and {quoted('reml', 'stocks_reml')} by REML."
        plain = ricker["reml", "stocks_reml"]
        ratios = [np.exp(-plain[name] / 2) for name in ("estimate", "ci_high", "ci_low")]
        yield (
            f"By REML, the standard deviation of ln(R/S) near zero spawners is "
            f"{with_interval(*ratios)} times that at the most spawners observed."
        )
    if "ml" in null:
        row = null["ml"]
        yield (
            f"With constant variance, the ML estimate would average {row['null_mean']:.2f}, and "
            f"fall between {row['null_low']:.2f} and {row['null_high']:.2f} in 95% of "
            f"{counted(int(row['replicates']), 'simulation')}. Against those, the observed "
            f"{row['estimate']:.2f} has {p_value(row['p'])}."
        )
    if ("ml", "species_mixed_then_reml") in ricker:
        species = int(ricker["ml", "species_mixed_then_reml"]["k"])
        yield f"Over {species:,} species, η₁ is {quoted('ml', 'species_mixed_then_reml')} by ML."
    yield (
        f"A new stock's η₁ is predicted to lie between {stocks['pi_low']:.2f} and "
        f"{stocks['pi_high']:.2f} (ML, 95%; I² = {stocks['i2']:.0f}%)."
    )


def _verdict(pool: Row, bias: float) -> str:
    """Even REML is slightly biased, which over thousands of stocks would look like a finding."""
    if pool["ci_high"] < min(bias, 0):
        return "Survival is more variable when spawners are few"
    if pool["ci_low"] > max(bias, 0):
        return "Survival is more variable when spawners are many"
    return "There is no clear change in survival variability with spawners"


def _caveats(fits: pd.DataFrame, null: pd.DataFrame) -> Iterator[str]:
    yield (
        "Pooled ML estimates of η₁ are biased, usually downwards, and REML ones less so"
        + (": judge each against its simulated null." if len(null) else ".")
    )
    yield (
        "η₁ assumes independent years and stocks, and spawners known without error. "
        "Autocorrelation or repeated assessments of one population make its intervals too narrow, "
        "and poorer estimates at low abundance would also make it negative."
    )
    if fits["stock"].nunique() < FEW_STOCKS:
        yield "With so few stocks the variance between them is poorly known: use Knapp-Hartung."
    failed = fits.query("status == 'failed'")
    if len(failed):
        yield (
            f"{counted(len(failed), 'fit')} of {counted(failed['stock'].nunique(), 'stock')} had "
            "no proper optimum, and stayed out of the pooled η₁."
        )
    unnamed = fits.loc[fits["species"].isna(), "stock"].nunique()
    if unnamed:
        yield f"The species estimates of η₁ leave out {counted(unnamed, 'stock')} with no species."


def _methods(overall: pd.DataFrame) -> pd.DataFrame:
    cells = [
        f"{row.estimate:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})"
        for row in overall.itertuples()
    ]
    methods = pd.Categorical(overall["method"].map(METHOD_NAMES), list(METHOD_NAMES.values()))
    table = _readable(overall).assign(cell=cells, method=methods)
    table = table.pivot(index=["estimator", "method"], columns="model", values="cell")
    table = table.reindex(columns=list(CURVE_NAMES.values())).sort_index().fillna("")
    table = table.rename_axis(index=["Estimator", "Pooled over"], columns=None).reset_index()
    return table.astype(str)


def _influential(results: Results, pooled: float) -> pd.DataFrame:
    stocks = results.table("variability_stocks").merge(results.table("variability_fits"))
    stocks = stocks.query("model == 'ricker' and estimator == 'ml' and estimate_without.notna()")
    most = (stocks["estimate_without"] - pooled).abs().nlargest(5).index
    return headed(stocks.loc[most], INFLUENCE_COLUMNS)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        model=table["model"].map(CURVE_NAMES), estimator=table["estimator"].str.upper()
    )
