"""The findings, and the report's section, on maximum reproductive rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.phrases import counted, figures, of_stocks, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Recruits were multiplied by unfished spawners per recruit, and a mixed-effects Ricker model "
    "(Minto 2011, section 2.4.2) was fitted by REML, with one entry a population and {} errors. "
    "The log of the maximum reproductive rate varies at random between families, species and "
    "stocks. Each stock has its own density dependence and residual variance. Beverton-Holt "
    "steepness was given the same three levels on the logit scale, and each stock's whole "
    "profile likelihood was integrated, with AR(1) errors and an adjustment for "
    "the bias that arises because recruits become spawners."
)
MOST_ROWS = 25
TAXON_COLUMNS = {
    "taxon": "Taxon",
    "stocks": "Stocks",
    "alpha": "Ricker α",
    "alpha_low": "95% low",
    "alpha_high": "95% high",
    "prior_mean": "Beverton-Holt steepness prior: mean",
    "prior_sd": "SD",
    "logit_mean": "Logit mean",
    "logit_sd": "Logit SD",
}


def find(results: Results) -> Iterator[Finding]:
    pooled = results.table("reproductive_rate_pooled")
    if pooled.empty:
        sentence = "Too few stocks have an SPR and a plausible rate for rates to be pooled."
        yield Finding("rate", sentence, k=0)
        return
    k, species, low, high, rate = pooled[["k", "species", "ci_low", "ci_high", "estimate"]].iloc[0]
    stocks, priors = of_stocks(int(k), int(species)), results.table("steepness_priors")
    overall = priors.query("level == 'overall'").to_dict("records")
    taxa = results.table("reproductive_rate_taxa")["level"].value_counts()
    # Each taxon counts for little more than any other, however many stocks it has.
    level = next((it for it in ("family", "species") if taxa.get(it, 0) > 1), None)
    typical = "a typical stock" + (f" of a typical {level}" if level else "")
    median = results.table("reproductive_rate_stocks")["alpha"].median()
    by_stock = f" Counting every stock alike, the median is {median:.1f}." * bool(level)
    other = "Under a Beverton-Holt curve these stocks do not bound it."
    if overall:
        mid, least, most = (figures(overall[0][f"alpha{end}"]) for end in ("", "_low", "_high"))
        other = (
            f"Under a Beverton-Holt curve the typical rate is {mid} (95% interval {least} to "
            f"{most})."
        )
    sentence = (
        f"From {stocks}, if recruitment follows a Ricker curve, a spawner at low abundance leaves "
        f"{with_interval(rate, low, high, 1)} spawners in its lifetime, in {typical}.{by_stock} "
        f"{other}"
    )
    yield Finding("rate", sentence, None, int(k), rate, low, high)
    for row in overall:
        steepness = row["steepness"], row["steepness_low"], row["steepness_high"]
        own = priors.query("level == 'species'")
        by_stock = ""
        if level and len(own):
            median = own["steepness"].repeat(own["stocks"].astype(int)).median()
            by_stock = f" Weighting species by their stocks, the median is {median:.2f}."
        sentence = (
            f"From {stocks}, if recruitment follows a Beverton-Holt curve, steepness is "
            f"{with_interval(*steepness)} in {typical}.{by_stock} The prior for a new stock"
            f"{f' of another {level}' if level else ''} has mean {row['prior_mean']:.2f} and SD "
            f"{row['prior_sd']:.2f}."
        )
        yield Finding("steepness", sentence, None, int(k), *steepness)


def describe(results: Results) -> Section:
    stocks, taxa, variances = (
        results.table(f"reproductive_rate_{name}") for name in ("stocks", "taxa", "variances")
    )
    method = METHOD.format("AR(1)" if stocks["phi"].notna().any() else "independent")
    doubtful = stocks[stocks["flags"].str.contains("implausible_rate|unusual_rate", na=False)]
    caveats, displays = _doubts(doubtful)
    if taxa.empty:
        return Section(method, caveats, displays)

    overall, sd = taxa[taxa["level"] == "overall"].iloc[0], variances.set_index("level")["sd"]
    caveats.append(
        "Rates scale with the SPR supplied. Their intervals allow for neither the wrong curve nor "
        "error in spawners, which raises them."
    )
    if serial := int(stocks["flags"].str.contains("autocorrelated_residuals", na=False).sum()):
        caveats.append(
            f"Errors were taken as independent, but are autocorrelated in {serial:,} of "
            f"{counted(len(stocks), 'stock')}, whose own intervals are too narrow. Set errors: ar1."
        )
    if overall["flags"]:
        caveats.append(
            "Not every variance between stocks, species and families could be estimated, so "
            "priors for other taxa may be too narrow."
        )
    priors = results.table("steepness_priors")[["level", "taxon", *list(TAXON_COLUMNS)[5:]]]
    both = taxa.drop(columns="prior_sd").merge(priors, "left", ["level", "taxon"])
    for level in ("family", "species"):
        rows = both[both["level"] == level].nlargest(MOST_ROWS, "stocks")
        if len(rows):
            caption = (
                f"By {level}, for up to {MOST_ROWS} with most stocks. The SD of the Ricker ln α is "
                f"{sd[level]:.2f} at this level and {sd['stock']:.2f} between stocks of a species. "
                "The logit is of (steepness − 0.2) / 0.8."
            )
            displays.append(Display(caption, headed(rows, TAXON_COLUMNS)))
    return Section(method, caveats, displays)


def _doubts(doubtful: pd.DataFrame) -> tuple[list[str], list[Display]]:
    if doubtful.empty:
        return [], []
    left_out = doubtful["flags"].str.contains("implausible_rate")
    caveat = (
        f"Check the units and SPR of {counted(len(doubtful), 'stock')} whose own rate is "
        f"implausible, or over ten times from what its relatives predict ({left_out.sum():,} left "
        "out of the pool)."
    )
    columns = {
        "Stock": doubtful["stock"],
        "Species": doubtful["species"],
        "Own α": [f"{rate:.3g}" for rate in np.exp(doubtful["own_log_alpha"])],
        "Pooled": np.where(left_out, "no", "yes"),
    }
    caption = f"Stocks whose units to check (up to {MOST_ROWS})."
    return [caveat], [Display(caption, pd.DataFrame(columns).head(MOST_ROWS))]
