"""The findings, and the report's section, on productivity through time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.productivity.tables import METHOD_NAMES, MODELS
from yearclass.phrases import counted, with_interval
from yearclass.report.section import Display, Section
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Ricker curves with time-varying parameters (Minto 2011, chapter 4) were fitted to ln(R/S) by "
    "the Kalman filter, with an exact diffuse start. Results are for a random walk in ln alpha "
    "unless stated. It was tested against a constant by the exact null distribution of the "
    "likelihood ratio (Crainiceanu and Ruppert 2004). Trends and present standing were averaged "
    "over the signal-to-noise ratio. Each forecast used a new fit to earlier year classes only."
)
MOST_LISTED = 40
RESIDUAL_FLAGS = "autocorrelated_residuals|non_normal_residuals|changing_variance"


def describe(results: Results) -> Section:
    changes = results.table("productivity_changes")
    if changes.empty:
        return Section(METHOD)
    fits = results.table("productivity_fits").query("status == 'ok'")
    skill = results.table("productivity_skill").query("n > 0")
    pooled = results.table("productivity_pooled").set_index("quantity")
    listed = changes.nlargest(MOST_LISTED, "likelihood_ratio")["stock"]
    which = f", for the {len(listed)} stocks with the clearest change" * (
        len(listed) < len(changes)
    )
    displays = [
        Display("The models across stocks. Predictive AIC compares all of them.", _models(fits)),
        Display("Next-year forecasts of ln R, averaged over stocks.", _skill(skill)),
        Display(
            f"AIC{which} (the thesis's table 4.1). Lower is better. trend_a has one more diffuse "
            "state, so its AIC cannot be compared with the others.",
            _wide(fits, "aic", listed),
        ),
        Display(
            f"Signal-to-noise ratio at the observed spawners{which} (table 4.2). 0 is all noise, "
            "and inf is none.",
            _wide(fits[fits["model"] != "constant"], "snr_observed", listed),
        ),
    ]
    caveats = _caveats(fits, changes, results.table("productivity_depensation"), len(skill) > 0)
    return Section(METHOD, caveats, displays, _forecasts(pooled))


def find(results: Results) -> Iterator[Finding]:
    changes = results.table("productivity_changes")
    if changes.empty:
        yield Finding("share_changed", "No stock could be fitted with time-varying productivity.")
        return
    pooled = results.table("productivity_pooled").set_index("quantity")
    numbers = pooled[["k", "estimate", "ci_low", "ci_high"]]
    changed = int((changes["p_change"] <= 0.05).sum())
    yield Finding(
        "share_changed",
        f"Productivity changed detectably in {changed:,} of {counted(len(changes), 'stock')} "
        f"(p ≤ 0.05, which 5% would reach by chance).",
        k=len(changes),
        estimate=changed / len(changes),
    )
    if "share_below" in pooled.index:
        share, low, high = pooled.loc["share_below", ["estimate", "ci_low", "ci_high"]]
        yield Finding(
            "share_below",
            f"In their last year class, {share:.0%} of stocks (95% interval {low:.0%} to "
            f"{high:.0%}) were below their long-term productivity. With 95% probability, "
            f"{(changes['p_below'] > 0.95).sum():,} were below it and "
            f"{(changes['p_below'] < 0.05).sum():,} above.",
            **numbers.loc["share_below"],
        )
    if "trend" in pooled.index:
        row = numbers.loc["trend"]
        trend = with_interval(row["estimate"], row["ci_low"], row["ci_high"], digits=3)
        yield Finding("trend", f"The mean trend in ln alpha was {trend} a decade.", **row)


def _forecasts(pooled: pd.DataFrame) -> list[str]:
    rivals = {"constant": "the constant Ricker curve", "recent_mean": "the recent geometric mean"}
    ratios = pooled.filter(like="rmse_vs_", axis=0)[["estimate", "ci_low", "ci_high"]]
    parts = [
        f"{with_interval(*np.exp(row))} times that of {rivals[name.removeprefix('rmse_vs_')]}"
        for name, row in ratios.iterrows()
    ]
    opening = "In forecasting the next year class, the time-varying model's error was"
    return [f"{opening} {', and '.join(parts)}."] if parts else []


def _caveats(
    fits: pd.DataFrame, changes: pd.DataFrame, depensation: pd.DataFrame, forecasts: bool
) -> list[str]:
    flags = fits["flags"][fits["model"] == "level_a"]
    caveats = [
        "Assessments smooth their estimates, and spawners depend on earlier recruits. Both can "
        "look like changing productivity. Pooled intervals take stocks as independent, and are "
        "too narrow where neighbours move together."
    ]
    first, last = changes["last_year"].agg(["min", "max"])
    if first < last:
        caveats.append(f"The stocks' last year classes run from {first:.0f} to {last:.0f}.")
    consequences = {
        "zero_observation_variance": "all variation was put in productivity and none in noise, so "
        "the intervals on productivity are too narrow",
        RESIDUAL_FLAGS: "the residuals fail a check at the 1% level",
        "no_spr": "there is no SPR, so productivity is in raw units and has no reference points",
    }
    for pattern, consequence in consequences.items():
        if count := int(flags.str.contains(pattern, na=False).sum()):
            caveats.append(f"For {counted(count, 'stock')} {consequence}.")
    if count := int((depensation["p_depensation"] > 0.975).sum()):
        caveats.append(
            f"In {counted(count, 'stock')} productivity is clearly lower at low spawners, as with "
            "depensation. About 2.5% of stocks would show that by chance."
        )
    if forecasts:
        caveats.append(
            "Forecasts were tested on final assessment estimates. In real time the last year "
            "classes are poorly known, and methods that lean on them will do worse."
        )
    return caveats


def _models(fits: pd.DataFrame) -> pd.DataFrame:
    def wins(rows: pd.DataFrame, score: str) -> pd.Series:
        best = rows.sort_values([score, "k"], kind="stable").drop_duplicates("stock")
        return best["model"].value_counts().reindex(rows["model"].unique(), fill_value=0)

    behind = fits["predictive_aic"] - fits.groupby("stock")["predictive_aic"].transform("min")
    columns = {
        "Stocks": fits["model"].value_counts(),
        "Lowest AIC in": wins(fits[fits["model"] != "trend_a"], "aic"),
        "Lowest predictive AIC in": wins(fits, "predictive_aic"),
        "Median predictive AIC above the best": behind.groupby(fits["model"]).median(),
    }
    table = pd.DataFrame(columns)
    return table.loc[[it for it in MODELS if it in table.index]].reset_index(names="Model")


def _skill(skill: pd.DataFrame) -> pd.DataFrame:
    names = {"rmse": "RMSE", "bias": "Bias", "coverage": "Inside the 95% interval"}
    by_method = skill.groupby("method")
    table = by_method[list(names)].mean().rename(columns=names)
    table["Median log score"] = by_method["log_score"].median()
    return table.rename(METHOD_NAMES).reset_index(names="Method")


def _wide(fits: pd.DataFrame, column: str, listed: pd.Series) -> pd.DataFrame:
    table = fits[fits["stock"].isin(listed)].pivot(index="stock", columns="model", values=column)
    return table[[it for it in MODELS if it in table]].round(2).reset_index(names="Stock")
