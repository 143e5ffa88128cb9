"""The findings, and the report's section, on productivity through time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.productivity.counted import pooled_rows
from yearclass.analyses.productivity.tables import METHOD_NAMES, MODELS
from yearclass.phrases import counted, from_zero, of_stocks, p_value, simulated_p, with_interval
from yearclass.pooling.bias import POWER
from yearclass.pooling.chance import MOST_FALSE_ALARMS
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

METHOD = (
    "Ricker curves with time-varying parameters (Minto 2011, chapter 4) were fitted to ln(R/S) by "
    "the Kalman filter, with an exact diffuse start. Results are for a random walk in ln α unless "
    "stated. Change was tested by the likelihood ratio of that walk against a constant, with AR(1) "
    "noise in both, by parametric bootstrap. The number of changed stocks was compared with false "
    f"alarms in {MOST_FALSE_ALARMS:.0%} of stocks, in a wild bootstrap that gave every stock the "
    "same sign in a year and so kept the noise that they share. Trends and final standing were "
    "averaged over the signal-to-noise ratio. Trends were pooled over populations with random "
    "effects of species and stock, and are claimed only if the 95% interval excludes every value "
    "from zero to their bias, found by running each stock's curve forward with constant "
    "productivity and recruits becoming spawners."
)
FORECAST_METHOD = " Each forecast used a new fit to earlier year classes only."
MOST_LISTED = 40
MOST_NAMED = 5
BIOLOGY = "weight, maturity or natural mortality"
RESIDUAL_FLAGS = "autocorrelated_residuals|non_normal_residuals|changing_variance"


def describe(results: Results) -> Section:
    changes = pooled_rows(results, "productivity_changes")
    if changes.empty:
        return Section(METHOD)
    fits = pooled_rows(results, "productivity_fits").query("status == 'ok'")
    skill = pooled_rows(results, "productivity_skill").query("n > 0")
    pooled = results.table("productivity_pooled").set_index("quantity")
    biology = results.table("productivity_trends").dropna(subset="biology_n")
    listed = changes.nlargest(MOST_LISTED, "ratio_beyond_noise")["stock"]
    which = f", for the {len(listed)} stocks with the clearest change" * (
        len(listed) < len(changes)
    )
    displays = [
        Display(
            f"The test of change{which}. About one test in twenty gives p ≤ 0.05 by chance. Power "
            "is the chance of finding a halving midway through the stock's years, were its "
            "spawners to stay as they are.",
            _tests(changes[changes["stock"].isin(listed)]),
        ),
        Display(
            "The trend in ln α a decade, with its standard error, where biology is known by year. "
            "With one SPR it is the trend in recruits per unit of spawners. With each year's own, "
            "it is that in the spawners that a spawner leaves in its life.",
            _biology_table(biology),
        ),
        Display(
            "The models across stocks. Predictive AIC compares all of them. These have "
            "independent noise, so a model that moves can win on autocorrelation alone.",
            _models(fits),
        ),
        Display("Next-year forecasts of ln R, averaged over stocks.", _skill(skill)),
        Display(
            f"AIC{which} (the thesis's table 4.1). Lower is better. A drifting walk has one more "
            "diffuse state, so its AIC cannot be compared with the others and is left out.",
            _wide(fits[fits["model"] != "trend_a"], "aic", listed),
        ),
        Display(
            f"Signal-to-noise ratio at the observed spawners{which} (table 4.2). 0 is all noise, "
            "and infinity is none.",
            _wide(fits[fits["model"] != "constant"], "snr_observed", listed),
        ),
    ]
    return Section(
        METHOD + FORECAST_METHOD * (len(skill) > 0),
        _caveats(fits, changes, len(skill) > 0),
        [it for it in displays if len(it.frame)],
        [*_biology(biology), *_forecasts(pooled), *_depensation(results)],
    )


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
            f"As a Ricker curve with wandering productivity describes them, an estimated "
            f"{share:.0%} of {k:,.0f} stocks were below their own long-term productivity in their "
            "last year class. This is not a test: the choice of curve alone can move that share "
            "away from a half."
        )
        yield Finding("share_below", sentence, k=int(k), estimate=share)
    if "trend_clustered" in pooled.index:
        yield _trend(pooled.loc["trend_clustered"], pooled_rows(results, "productivity_trends"))


def _share_changed(row: pd.Series) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL)
    verdict = (
        "Productivity, as assessed, has changed in more stocks than chance would give"
        if supported
        else "Productivity is not shown to have changed in more stocks than chance would give"
    )
    changed = round(row["estimate"] * k)
    sentence = (
        f"{verdict}: change beyond autocorrelated noise was detected in {changed:,} of "
        f"{counted(k, 'stock')} ({row['estimate']:.0%}), where false alarms can average "
        f"{row['null']:.0%} ({simulated_p(row['p'], row['replicates'])}). A halving midway through "
        f"a stock's years would be detected about {row['power']:.0%} of the time at best"
    )
    rest = "the others are not" if changed else "none is"
    sentence += (
        f", so {rest} shown to be constant." if changed < k and row["power"] < POWER else "."
    )
    numbers = {name: row[name] for name in ("estimate", "null", "p")}
    return Finding("share_changed", sentence, k=k, **numbers, supported=supported)


def _trend(row: pd.Series, trends: pd.DataFrame) -> Finding:
    k, supported = int(row["k"]), bool(row["p_null"] <= LEVEL)
    verdict = (
        f"Productivity, as assessed, has {'fallen' if row['estimate'] < 0 else 'risen'} on average"
        if supported
        else "There is no clear common trend in productivity"
    )
    trend = with_interval(row["estimate"], row["ci_low"], row["ci_high"], digits=3)
    sentence = (
        f"{verdict}: over {of_stocks(k, int(row['species']))}, each in its own years, the Ricker "
        f"ln α changed by a mean of {trend} a decade, where constant productivity could give "
        f"{from_zero(row['null'], 3)} ({p_value(row['p_null'])})."
    )
    if not supported:
        sentence += (
            f" It would take a trend of about {row['detectable']:.2f} a decade to be detected "
            f"{POWER:.0%} of the time."
        )
    elif explained := len(_from_biology(trends)):
        sentence += (
            f" In {explained:,} of the {counted(int(trends['biology_n'].count()), 'stock')} whose "
            f"biology is known by year, the trend is mostly one in {BIOLOGY}."
        )
    numbers = {name: row[name] for name in ("estimate", "ci_low", "ci_high", "null")}
    return Finding("trend", sentence, k=k, **numbers, p=row["p_null"], supported=supported)


def _from_biology(trends: pd.DataFrame) -> pd.DataFrame:
    return trends[trends["flags"].str.contains("trend_from_biology", na=False)]


def _biology(trends: pd.DataFrame) -> Iterator[str]:
    explained = _from_biology(trends)
    for row in explained.head(MOST_NAMED).to_dict("records"):
        yield (
            f"In {row['stock']}, the trend in productivity is mostly one in {BIOLOGY}: ln α "
            f"changes by {row['trend_fixed_spr']:.2f} a decade with one SPR, and by "
            f"{row['trend_yearly_spr']:.2f} with each year's own."
        )
    if len(explained) > MOST_NAMED:
        yield f"The same holds in {counted(len(explained) - MOST_NAMED, 'other stock')}."
    if len(trends) and explained.empty:
        yield (
            f"Biology is known by year for {counted(len(trends), 'stock')}. In none is a clear "
            f"trend in productivity mostly one in {BIOLOGY}."
        )


def _biology_table(trends: pd.DataFrame) -> pd.DataFrame:
    headings = {
        "stock": "Stock",
        "biology_n": "Year classes",
        "trend_fixed_spr": "With one SPR",
        "trend_fixed_spr_se": "SE",
        "trend_yearly_spr": "With each year's SPR",
        "trend_yearly_spr_se": "Its SE",
    }
    gaps = (trends["trend_fixed_spr"] - trends["trend_yearly_spr"]).abs().astype(float)
    return headed(trends.loc[gaps.nlargest(MOST_LISTED).index], headings).astype(
        {"Year classes": int}
    )


def _depensation(results: Results) -> list[str]:
    rows = pooled_rows(results, "productivity_depensation").query("status == 'ok'")
    if not (count := int((rows["p_depensation"] > 0.975).sum())):
        return []
    return [
        f"In {count:,} of {counted(len(rows), 'stock')} the probability is over 0.975 "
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
    closing = (
        "Autocorrelated noise is enough to give it an advantage, so this is no sign of change."
    )
    return [f"{opening} {', and '.join(parts)}. {closing}"] if parts else []


def _caveats(fits: pd.DataFrame, changes: pd.DataFrame, forecasts: bool) -> list[str]:
    flags = fits["flags"][fits["model"] == "level_a"]
    caveats = [
        "Productivity here is recruits per spawner, as assessed. An error that drifts, such as "
        "unreported catch or a wrong natural mortality, looks the same as a change in it. So can a "
        "change in weight or maturity at age."
    ]
    first, last = changes["last_year"].agg(["min", "max"])
    if first < last:
        caveats.append(f"The stocks' last year classes run from {first:.0f} to {last:.0f}.")
    consequences = {
        "zero_observation_variance": "all variation was put in productivity and none in noise, so "
        "the intervals on productivity are too narrow",
        RESIDUAL_FLAGS: "the random walk's residuals fail a check at the 1% level",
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
    return (
        table.loc[[it for it in MODELS if it in table.index]]
        .rename(MODELS)
        .reset_index(names="Model")
    )


def _skill(skill: pd.DataFrame) -> pd.DataFrame:
    names = {"rmse": "RMSE", "bias": "Bias", "coverage": "Inside the 95% interval"}
    by_method = skill.groupby("method")
    table = by_method[list(names)].mean().rename(columns=names)
    table["Median log score"] = by_method["log_score"].median()
    return table.rename(METHOD_NAMES).reset_index(names="Method")


def _wide(fits: pd.DataFrame, column: str, listed: pd.Series) -> pd.DataFrame:
    table = fits[fits["stock"].isin(listed)].pivot(index="stock", columns="model", values=column)
    table = table[[it for it in MODELS if it in table]].rename(columns=MODELS)
    return table.round(2).reset_index(names="Stock")
