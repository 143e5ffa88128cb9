"""The findings, and the report's section, on productivity through time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.productivity.tables import METHOD_NAMES, MODELS
from yearclass.phrases import counted, p_value, simulated_p, with_interval
from yearclass.pooling.chance import MOST_FALSE_ALARMS
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

METHOD = (
    "Ricker curves with time-varying parameters (Minto 2011, chapter 4) were fitted to ln(R/S) by "
    "the Kalman filter, with an exact diffuse start. Results are for a random walk in ln alpha "
    "unless stated. Change was tested by the likelihood ratio of that walk against a constant, "
    "with AR(1) noise in both, by parametric bootstrap. The number of changed stocks was compared "
    f"with false alarms in {MOST_FALSE_ALARMS:.0%} of stocks, in a wild bootstrap that gave every "
    "stock the same sign in a year and so kept the noise that they share. Trends and present "
    "standing were averaged over the signal-to-noise ratio, and means allow for species. Each "
    "forecast used a new fit to earlier year classes only."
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
    listed = changes.nlargest(MOST_LISTED, "ratio_beyond_noise")["stock"]
    which = f", for the {len(listed)} stocks with the clearest change" * (
        len(listed) < len(changes)
    )
    displays = [
        Display(
            f"The test of change{which}. One test in twenty gives p ≤ 0.05 by chance. Power is the "
            "chance of finding a halving midway through the stock's years.",
            _tests(changes[changes["stock"].isin(listed)]),
        ),
        Display(
            "The models across stocks. Predictive AIC compares all of them. These have "
            "independent noise, so a model that moves can win on autocorrelation alone.",
            _models(fits),
        ),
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
    caveats = _caveats(fits, changes, len(skill) > 0)
    return Section(METHOD, caveats, displays, _forecasts(pooled) + _depensation(results))


def find(results: Results) -> Iterator[Finding]:
    changes = results.table("productivity_changes")
    if changes.empty:
        yield Finding("share_changed", "No stock could be fitted with time-varying productivity.")
        return
    pooled = results.table("productivity_pooled").set_index("quantity")
    yield _share_changed(pooled.loc["share_changed"])
    if "share_below" in pooled.index:
        k, share = pooled.loc["share_below", ["k", "estimate"]]
        sentence = (
            f"As a Ricker curve with wandering productivity describes them, {share:.0%} of "
            f"{k:,.0f} stocks ended below their own long-term productivity. This is not a test: "
            "the choice of curve alone can move that share away from a half."
        )
        yield Finding("share_below", sentence, k=int(k), estimate=share)
    if "trend_clustered" in pooled.index:
        yield _trend(pooled.loc["trend_clustered"])


def _share_changed(row: pd.Series) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL)
    verdict = (
        "Productivity has changed in more stocks than chance would give"
        if supported
        else "Productivity is not shown to have changed in more stocks than chance would give"
    )
    sentence = (
        f"{verdict}: change beyond autocorrelated noise was detected in "
        f"{round(row['estimate'] * k):,} of {counted(k, 'stock')} ({row['estimate']:.0%}), where "
        f"false alarms can average {MOST_FALSE_ALARMS:.0%} "
        f"({simulated_p(row['p'], row['replicates'])}). A halving midway through a stock's years "
        f"would be detected about {row['power']:.0%} of the time, so the others are not "
        "shown to be constant."
    )
    numbers = {"estimate": row["estimate"], "null": MOST_FALSE_ALARMS, "p": row["p"]}
    return Finding("share_changed", sentence, k=k, **numbers, supported=supported)


def _trend(row: pd.Series) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL)
    verdict = (
        f"Productivity has {'fallen' if row['estimate'] < 0 else 'risen'} on average"
        if supported
        else "There is no clear common trend in productivity"
    )
    trend = with_interval(row["estimate"], row["ci_low"], row["ci_high"], digits=3)
    sentence = (
        f"{verdict}: over {counted(k, 'stock')}, each in its own years, the Ricker ln α changed by "
        f"{trend} a decade ({p_value(row['p'])})."
    )
    numbers = {name: row[name] for name in ("estimate", "ci_low", "ci_high", "p")}
    return Finding("trend", sentence, k=k, **numbers, null=0.0, supported=supported)


def _depensation(results: Results) -> list[str]:
    rows = results.table("productivity_depensation").query("status == 'ok'")
    if not (count := int((rows["p_depensation"] > 0.975).sum())):
        return []
    return [
        f"In {count:,} of {counted(len(rows), 'fitted stock')} the probability is over 0.975 "
        "that productivity is lower at low spawners, as with depensation. Up to 2.5% of stocks "
        "would show that by chance."
    ]


def _forecasts(pooled: pd.DataFrame) -> list[str]:
    rivals = {"constant": "the constant Ricker curve", "recent_mean": "the recent geometric mean"}
    rows = {label: f"rmse_vs_{rival}_clustered" for rival, label in rivals.items()}
    ratios = np.exp(pooled[["estimate", "ci_low", "ci_high"]])
    parts = [
        f"{with_interval(*ratios.loc[row])} times that of {label}"
        for label, row in rows.items()
        if row in pooled.index
    ]
    opening = "In forecasting the next year class, the time-varying model's error was"
    return [f"{opening} {', and '.join(parts)}."] if parts else []


def _caveats(fits: pd.DataFrame, changes: pd.DataFrame, forecasts: bool) -> list[str]:
    flags = fits["flags"][fits["model"] == "level_a"]
    caveats = [
        "Productivity here is recruits per spawner, as assessed. An error that drifts, such as "
        "unreported catch or a wrong natural mortality, looks the same as a change in it."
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
    if forecasts:
        caveats.append(
            "Forecasts were tested on final assessment estimates. In real time the last year "
            "classes are poorly known, and methods that lean on them will do worse."
        )
    return caveats


def _tests(changes: pd.DataFrame) -> pd.DataFrame:
    headings = {
        "stock": "Stock",
        "n": "Year classes",
        "noise_phi": "Autocorrelation, if constant",
        "ratio_beyond_noise": "Likelihood ratio",
        "p_beyond_noise": "p",
        "power": "Power",
    }
    return headed(changes.sort_values("ratio_beyond_noise", ascending=False), headings)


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
