"""The findings, and the report's section, on the size and persistence of recruitment noise."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import of_stocks, with_interval
from yearclass.report.section import Display, Section
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Deviations of ln R about a curve with terms in S and ln S were taken as AR(1), with "
    "stationary SD sigma and lag-one correlation rho. Each stock's restricted likelihood of "
    "atanh rho was reduced to a normal one by expectation propagation, and its ln sigma was "
    "averaged over rho. Both were pooled by REML, with one entry a population and random effects "
    "for stocks, species, families and any cluster named in the config. A prior is the predictive "
    "distribution for a new stock."
)
MEANINGS = {
    "sigma": "SD of log recruitment about its stock-recruit curve (sigma_R)",
    "rho": "lag-one autocorrelation of recruitment deviations",
}
MOST_LISTED = 30


def find(results: Results) -> Iterator[Finding]:
    """Plain estimates. Nobody asks whether recruitment varies."""
    overall = results.table("noise_taxa").query("level == 'overall'").set_index("quantity")
    if overall.empty:
        yield Finding("sigma", "Too few stocks could be fitted to pool their recruitment noise.")
    stocks = results.table("noise_stocks")
    for quantity, row in overall.reindex(MEANINGS).dropna(subset="typical").iterrows():
        interval, k = row[["typical", "typical_low", "typical_high"]].tolist(), int(row["stocks"])
        median = stocks[str(quantity)].median()
        # The two differ where the most studied species are unlike the rest.
        by_stock = f" Counting every stock alike, the median is {median:.2f}."
        sentence = (
            f"From {of_stocks(k, int(row['species']))}, the {MEANINGS[str(quantity)]} is "
            f"{with_interval(*interval)} in a typical stock"
            f"{' of a typical species.' + by_stock if row['species'] > 1 else '.'} For another "
            f"stock like these, the 95% prediction interval is {row['prior_low']:.2f} to "
            f"{row['prior_high']:.2f}."
        )
        yield Finding(str(quantity), sentence, None, k, *interval)


def describe(results: Results) -> Section:
    taxa = results.table("noise_taxa")
    if taxa.empty:
        return Section(METHOD)
    caveats = [
        "Recruitment noise is that of the estimates. An assessment that draws recruits towards its "
        "curve lowers sigma, error in a survey or count raises it, and errors in ageing raise rho. "
        "Any change in productivity counts as noise."
    ]
    if taxa["flags"].str.contains("few_species").any():
        caveats.append("Few species are named, so the noise priors may not suit any other species.")
    displays = [
        _priors(taxa, levels, title)
        for levels, title in ((["overall", "family"], "family"), (["species"], "species"))
        if taxa["level"].isin(levels).any()
    ]
    return Section(METHOD, caveats, displays)


def _priors(taxa: pd.DataFrame, levels: list[str], title: str) -> Display:
    rows = taxa[taxa["level"].isin(levels)]
    rows = rows.sort_values(["level", "stocks", "taxon"], ascending=[False, False, True])
    table = (
        rows.drop_duplicates("taxon").set_index("taxon")[["stocks"]].set_axis(["Stocks"], axis=1)
    )
    for quantity, scale in (("sigma", "ln"), ("rho", "atanh")):
        own = rows[rows["quantity"] == quantity].set_index("taxon")
        ends = own[["prior_low", "prior_high"]].map("{:.2f}".format)
        table[f"Typical {quantity}"] = own["typical"]
        table[f"New stock's {quantity}"] = ends["prior_low"] + " to " + ends["prior_high"]
        table[f"Mean of {scale} {quantity}"] = own["mean"]
        table[f"SD of {scale} {quantity}"] = own["prior_sd"]
    caption = f"Normal priors for a new stock, by {title}, with 95% prediction intervals."
    if len(table) > MOST_LISTED:
        caption += f" These {MOST_LISTED} have the most stocks: noise_taxa has all {len(table):,}."
    return Display(caption, table.head(MOST_LISTED).reset_index(names=title.capitalize()))
