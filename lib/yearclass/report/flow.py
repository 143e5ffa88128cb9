"""From stocks read to stocks pooled. Each stock is lost once at most, so the counts add up."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from yearclass.report.chapter import Chapter
from yearclass.report.words import Words

NO_PAIRS = "no year class with both spawners and recruits"
ALL_SET_ASIDE = "every year class is set aside"
NOT_CHOSEN = "not chosen by the config"
NO_FIT = "no fit succeeded"
NO_ESTIMATE = "no estimate that could be pooled"


@dataclass(frozen=True)
class Stage:
    kept: int
    losses: list[tuple[str, int]]  # since the stage before, largest first


@dataclass(frozen=True)
class Branch:
    """An analysis, or one of its studies."""

    chapter: Chapter
    study: str
    fitted: Stage
    pooled: Stage


def why_unusable(stocks: pd.DataFrame) -> pd.Series:
    """In words, by stock, for those that no analysis can use."""
    stocks = stocks.set_index("stock")
    why = stocks["excluded"].dropna().map(Words().of).astype(object).reindex(stocks.index)
    why = why.mask(why.isna() & (stocks["pairs"] == 0), NO_PAIRS)
    return why.mask(why.isna() & (stocks["pairs_used"] == 0), ALL_SET_ASIDE).dropna()


def usable_stage(stocks: pd.DataFrame) -> Stage:
    why = why_unusable(stocks)
    return Stage(len(stocks) - len(why), Counter(why).most_common())


def branches(stocks: pd.DataFrame, chapter: Chapter) -> Iterator[Branch]:
    if (fits := chapter.fitted) is None:
        return
    usable = set(stocks["stock"]) - set(why_unusable(stocks).index)
    exclusions, findings = chapter.rows_of("exclusions"), chapter.rows_of("findings")
    for study in chapter.shown.settings if "study" in fits else [""]:
        own_fits, left_out, claims = (
            rows[rows["study"] == study] if study else rows for rows in (fits, exclusions, findings)
        )
        fitted = set(own_fits["stock"]) & usable
        first = _reasons(left_out)
        failed = _with_failed_fits(chapter, study)
        lost = Counter(
            chapter.words.of(first[stock])
            if stock in first
            else (NO_FIT if stock in failed else NOT_CHOSEN)
            for stock in sorted(usable - fitted)
        )
        later = _reasons(left_out[left_out["reason"].isin(chapter.shown.not_pooled)])
        unpooled = Counter(chapter.words.of(later[it]) for it in sorted(fitted & later.keys()))
        # The findings have the last word on how many were pooled.
        most = int(claims["k"].fillna(0).max()) if len(claims) else 0
        pooled = min(most, len(fitted))
        if (rest := len(fitted) - pooled - unpooled.total()) > 0:
            unpooled[NO_ESTIMATE] = rest
        elif rest < 0:  # some were left out of one pool, and are in another
            unpooled = +Counter({" or ".join(unpooled): len(fitted) - pooled})
        yield Branch(
            chapter,
            study,
            Stage(len(fitted), lost.most_common()),
            Stage(pooled, unpooled.most_common()),
        )


def _reasons(exclusions: pd.DataFrame) -> dict[str, str]:
    first = exclusions.dropna(subset="stock").drop_duplicates("stock")
    return dict(zip(first["stock"], first["reason"], strict=True))


def _with_failed_fits(chapter: Chapter, study: str) -> set[str]:
    failed: set[str] = set()
    for schema in chapter.shown.tables:
        names = [it.name for it in schema.columns if it.name in ("stock", "study", "status")]
        if {"stock", "status"} <= set(names):
            rows = chapter.shown.results.table(schema.name, columns=names)
            rows = rows[rows["study"] == study] if study and "study" in rows else rows
            failed.update(rows.loc[rows["status"] == "failed", "stock"])
    return failed
