"""The findings, and the report's section, on maximum reproductive rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.phrases import counted, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Recruits were multiplied by unfished spawners per recruit, and a mixed-effects Ricker model "
    "(Minto 2011, section 2.4.2) was fitted by REML. The log of the maximum reproductive rate "
    "varies at random between families, species and stocks. Each stock has its own density "
    "dependence and residual variance. Steepness is α / (4 + α)."
)
MOST_ROWS = 25
TAXON_COLUMNS = {
    "taxon": "Taxon",
    "stocks": "Stocks",
    "alpha": "α",
    "alpha_low": "95% low",
    "alpha_high": "95% high",
    "prior_steepness_mean": "Steepness prior: mean",
    "prior_steepness_sd": "SD",
}


def find(results: Results) -> Iterator[Finding]:
    taxa = results.table("reproductive_rate_taxa")
    if taxa.empty:
        yield Finding(
            "rate", "Too few stocks have an SPR and a plausible rate for rates to be pooled."
        )
        return
    overall = taxa[taxa["level"] == "overall"].iloc[0]
    rate = overall["alpha"], overall["alpha_low"], overall["alpha_high"]
    sentence = (
        f"Across {counted(int(overall['stocks']), 'stock')}, a spawner at low abundance typically "
        f"leaves {with_interval(*rate, 1)} spawners in its lifetime. An unassessed stock of a "
        f"new family is expected to lie between {overall['prior_alpha_low']:.2g} and "
        f"{overall['prior_alpha_high']:.0f}."
    )
    yield Finding("rate", sentence, None, int(overall["stocks"]), *rate)


def describe(results: Results) -> Section:
    stocks, taxa, variances = (
        results.table(f"reproductive_rate_{name}") for name in ("stocks", "taxa", "variances")
    )
    doubtful = stocks[stocks["flags"].str.contains("implausible_rate|unusual_rate", na=False)]
    caveats, displays = _doubts(doubtful)
    if taxa.empty:
        return Section(METHOD, caveats, displays)

    overall, sd = taxa[taxa["level"] == "overall"].iloc[0], variances.set_index("level")["sd"]
    caveats.append(
        "Reproductive rates scale with the SPR supplied, and the Ricker curve tends to give lower "
        "rates than the Beverton-Holt, so steepness priors are on the cautious side."
    )
    if overall["flags"]:
        caveats.append(
            "The mixed model could not estimate every variance well "
            f"({overall['flags'].replace(';', ', ')}), so its priors may be too narrow."
        )
    for level in ("family", "species"):
        rows = taxa[taxa["level"] == level].nlargest(MOST_ROWS, "stocks")
        if len(rows):
            caption = (
                f"Rates by {level}, for up to {MOST_ROWS} with most stocks. The SD of ln α is "
                f"{sd[level]:.2f} at this level and {sd['stock']:.2f} between stocks of a species."
            )
            displays.append(Display(caption, headed(rows, TAXON_COLUMNS)))
    return Section(METHOD, caveats, displays)


def _doubts(doubtful: pd.DataFrame) -> tuple[list[str], list[Display]]:
    if doubtful.empty:
        return [], []
    left_out = doubtful["flags"].str.contains("implausible_rate")
    caveat = (
        f"Check the units and SPR of {counted(len(doubtful), 'stock')} whose reproductive rate is "
        f"out by orders of magnitude ({left_out.sum():,} left out of the pool)."
    )
    columns = {
        "Stock": doubtful["stock"],
        "Species": doubtful["species"],
        "Own α": [f"{rate:.3g}" for rate in np.exp(doubtful["own_log_alpha"])],
        "Pooled": np.where(left_out, "no", "yes"),
    }
    caption = f"Stocks whose units to check (up to {MOST_ROWS})."
    return [caveat], [Display(caption, pd.DataFrame(columns).head(MOST_ROWS))]
