"""A methods text for a paper, from this run's own config and tables, with the works it cites."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pandas as pd
import yaml

from yearclass.database import MODEL_RECRUITS, YEARS
from yearclass.home import resource
from yearclass.phrases import counted, listed
from yearclass.report.chapter import Chapter
from yearclass.report.flow import usable_stage, why_unusable
from yearclass.tables.results import Results

SOURCES = {
    "myers": "the Myers stock-recruitment database (Myers et al. 1995)",
    "ram": "the RAM Legacy Stock Assessment Database (Ricard et al. 2012)",
    "ices_sag": "the ICES Stock Assessment Graphs",
    "ices_taf": "the ICES Transparent Assessment Framework",
    "stocksmart": "NOAA's Stock SMART",
    "ss3": "Stock Synthesis output",
    "sam": "SAM output",
    "asap": "ASAP output",
    "flr": "FLR stock objects",
    "table": "tables supplied for this analysis",
}
# As in "Minto (2011", "Myers et al. 1995" or "Chan, Zhang and Bailey 2010".
_NAME = r"(?!In\b)[A-Z][^\W\d_]+(?:-[A-Z][^\W\d_]+)?"
_CITATION = re.compile(rf"({_NAME})(?: et al\.|(?:, {_NAME})* and {_NAME})? \(?((?:19|20)\d\d)\b")


@cache
def shared_references() -> dict[str, str]:
    return yaml.safe_load(resource("report/references.yaml").read_text(encoding="utf-8"))


def paragraphs(
    results: Results, chapters: list[Chapter], provenance: Mapping[str, Any]
) -> list[tuple[str, str]]:
    """A heading and its text, for the data, each analysis and the software."""
    found = [("Data", " ".join(_data(results, provenance)))] if results.has("stocks") else []
    for it in chapters:
        text = " ".join(filter(None, (it.section.method, *_scope(it), it.shown.choices())))
        found.append((it.title, it.words.in_text(text)))
    software = (
        f"The analyses were run with Yearclass {provenance['versions']['yearclass']}, with the "
        f"random seed {provenance['seed']}."
    )
    return [*found, ("Software", software + " The data were simulated." * provenance["simulated"])]


def citations(text: str) -> set[str]:
    """As the references are keyed: the first author and the year."""
    return {f"{author} {year}" for author, year in _CITATION.findall(text)}


def references(texts: list[str], chapters: list[Chapter]) -> list[str]:
    """Works are keyed as `citations` gives them, and databases by their name."""
    known = shared_references().copy()
    for chapter in chapters:
        known |= chapter.shown.references
    text = " ".join(texts)
    cited = citations(text)
    return sorted(entry for key, entry in known.items() if key in cited or f" {key}" in text)


def _scope(chapter: Chapter) -> Iterator[str]:
    """The keys that every analysis of stocks has."""
    settings = chapter.shown.settings
    by_study = bool(settings) and all(isinstance(it, dict) for it in settings.values())
    for study, keys in settings.items() if by_study else [("", settings)]:
        if chosen := keys.get("stocks"):
            subject = f"The study {study}" if study else "This analysis"
            yield f"{subject} was limited to {_selection(chosen)}."
        if cluster := keys.get("cluster"):
            where = f" in {study}" if study else ""
            yield f"Stocks with the same {cluster} were taken as a cluster{where}."


def _selection(chosen: list[str] | Mapping[str, Any]) -> str:
    if isinstance(chosen, list):
        return f"{counted(len(chosen), 'listed stock')}"
    parts = (
        f"{column} {' or '.join(wanted) if isinstance(wanted, list) else wanted}"
        for column, wanted in chosen.items()
    )
    return f"stocks with {listed(parts)}"


def _data(results: Results, provenance: Mapping[str, Any]) -> Iterator[str]:
    config, stocks = provenance["config"], results.table("stocks")
    yield from _sources(stocks, provenance)
    if chosen := config.get("stocks"):
        yield f"These are the {_selection(chosen)}."
    if "stock_sheet" in config:
        yield "What a stock sheet stated took precedence over the sources."
    yield (
        "Stated weights were converted to tonnes and counts to individuals, recruits were filed "
        "under the year in which they were spawned, and values that were not positive were left "
        "out."
    )
    usable = stocks[~stocks["stock"].isin(why_unusable(stocks).index)]
    series = results.table("series")
    yield from _years(stocks, series, config)
    stage = usable_stage(stocks)
    if stage.losses:
        losses = listed(f"{why} ({count:,})" for why, count in stage.losses)
        yield f"Stocks were left out for these reasons: {losses}. That left {stage.kept:,}."
    yield from _scaling(usable, series)


def _sources(stocks: pd.DataFrame, provenance: Mapping[str, Any]) -> Iterator[str]:
    config = provenance["config"]
    formats = stocks["source"].map(provenance["formats"])
    made = stocks["stock"].isin([*config.get("splice", ()), *config.get("sum", ())])
    counts = formats[~made].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    parts = [f"{count:,} from {SOURCES[name]}" for name, count in counts.items()]
    if made.any():
        parts.append(f"{made.sum():,} spliced or summed from others")
    if provenance["simulated"]:
        yield f"The database had {counted(len(stocks), 'stock')}, and held simulated data."
    else:
        yield f"The database had {counted(len(stocks), 'stock')}: {listed(parts)}."
    for name, source in config["sources"].items():
        if year := source.get("assessment_year"):
            yield f"In the source {name}, assessments later than {year} were ignored."
        if "forecasts" in source.get("keep", ()):
            yield f"In the source {name}, forecast years were kept."


def _years(stocks: pd.DataFrame, series: pd.DataFrame, config: Mapping[str, Any]) -> Iterator[str]:
    rows = series.dropna(subset=["spawners", "recruits"])
    rows = rows[rows["stock"].isin(stocks.loc[stocks["excluded"].isna(), "stock"])]
    if years := config.get("years"):
        yield f"Only the year classes from {years[0]} to {years[1]} were used."
    if own := int(stocks[["first_year", "last_year"]].notna().any(axis=1).sum()):
        yield f"The first or last year class to use was stated for {counted(own, 'stock')}."
    reasons = {
        "seemed to come from an assessment's own model and not from data (the file said so, or a "
        "run of them was far too smooth)": rows["set_aside"] == MODEL_RECRUITS,
        "were marked as unfit for use by their source": rows["set_aside"].notna()
        & ~rows["set_aside"].isin([MODEL_RECRUITS, YEARS]),
    }
    for why, cut in reasons.items():
        if cut.any():
            yield (
                f"In {counted(rows['stock'][cut].nunique(), 'stock')}, "
                f"{counted(int(cut.sum()), 'year class was', 'year classes were')} set aside "
                f"because the recruits {why}."
            )
    sources = config["sources"].items()
    if kept := [name for name, it in sources if MODEL_RECRUITS in it.get("keep", ())]:
        yield f"In {listed(kept)}, recruits that seemed to come from a model were kept."


def _scaling(usable: pd.DataFrame, series: pd.DataFrame) -> Iterator[str]:
    scaled = usable[usable["stock"].isin(series["stock"][series["recruits_std"].notna()].unique())]
    if len(scaled):
        flags = scaled["flags"].fillna("")
        yield (
            f"For {counted(len(scaled), 'stock')}, recruits were multiplied by unfished spawners "
            "per recruit (SPR), which puts them in the unit of spawners (Minto 2011)."
        )
        if inferred := int(flags.str.contains("spr_inferred").sum()):
            yield (
                f"For {inferred:,} of those, SPR was inferred from life history or from a start "
                "that seemed unfished."
            )
        if yearly := int(flags.str.contains("spr_by_year").sum()):
            yield f"For {yearly:,}, each year class had the SPR of its own year's biology."
    if with_area := int(usable["area_km2"].notna().sum()):
        yield f"For {counted(with_area, 'stock')}, both series were divided by habitat area."
    if (populations := usable["population"].nunique()) < len(usable):
        yield (
            f"Matching names and series suggested that the usable stocks were "
            f"{counted(populations, 'population')}."
        )
