"""The findings, and the report's section, on the user's own models."""

from collections.abc import Iterator

from yearclass.phrases import of_stocks, with_figures
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "A function of the user's own was applied to each stock's year classes. Each quantity with a "
    "standard error was pooled by REML, with one entry a population, random effects for stocks, "
    "species and any cluster named in the config, and Satterthwaite's degrees of freedom."
)
HEADINGS = {
    "study": "Study",
    "quantity": "Quantity",
    "count": "Stocks",
    "min": "Least",
    "25%": "Lower quartile",
    "50%": "Median",
    "75%": "Upper quartile",
    "max": "Greatest",
}


def find(results: Results) -> Iterator[Finding]:
    """Plain estimates: only the user knows what value would mean no effect."""
    for row in results.table("custom_pooled").itertuples():
        interval = row.estimate, row.ci_low, row.ci_high
        sentence = (
            f"In {row.study}, the mean {row.quantity} of {of_stocks(row.k, row.species)} is "
            f"{with_figures(*interval)}."
        )
        yield Finding(row.quantity, sentence, row.study, row.k, *interval, p=row.p)


def describe(results: Results) -> Section:
    returned = results.table("custom_stocks")
    if returned.empty:
        return Section(METHOD, details=["No stock could be given to a function."])
    spread = returned.groupby(["study", "quantity"])["estimate"].describe().reset_index()
    caption = "What each function returned, over all entries. Only a quantity with an SE is pooled."
    return Section(METHOD, displays=[Display(caption, headed(spread, HEADINGS))])
