"""Naming the sources, and settling the ids that several of them hold."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, count
from statistics import median
from typing import Any

import numpy as np

from yearclass.commands.downloads.extras import Rows
from yearclass.commands.downloads.sources import Source
from yearclass.sources.records import Stock
from yearclass.standardize.entry import make_entry

ENOUGH_PAIRS = 10
DATABASES = ("myers", "ram", "ices_sag", "stocksmart")  # an id means one stock in every release
# Two assessments of one population agree better than this on the ups and downs of its spawners.
LEAST_CORRELATION, FEWEST_SHARED_YEARS = 0.5, 5


def name_sources(sources: Sequence[Source]) -> dict[str, Source]:
    """By format, or by file or folder where that says too little. The most recent come first."""
    formats, named = Counter(source.format for source in sources), dict[str, Source]()
    for source in sorted(sources, key=lambda it: -median(map(_last_year, it.stocks))):
        name = source.format
        if name == "table" or formats[name] > 1:
            path = source.keys.get("path") or min(source.files).parent
            path = next(it for it in (path, *path.parents) if "*" not in str(it))
            name = re.sub(r"[\W_]+", "_", path.stem).strip("_").lower()[:40] or name
        others = (f"{name}_{number}" for number in count(2))
        named[next(it for it in others if it not in named) if name in named else name] = source
    return named


def with_prefixes(sources: Mapping[str, Source]) -> dict[str, Source]:
    """Where the ids that two sources share mostly name unlike stocks, the smaller is prefixed."""
    sources = dict(sources)
    for large, small in combinations(sorted(sources, key=lambda it: -len(sources[it].stocks)), 2):
        theirs, own = {stock.id: stock for stock in sources[large].stocks}, sources[small]
        votes = [_alike(stock, theirs[stock.id]) for stock in own.stocks if stock.id in theirs]
        formats = {own.format, sources[large].format}
        if len(formats) == 1 and formats <= set(DATABASES):
            continue
        # With no telling, two people's own tables are kept apart, which loses no stock.
        if votes and sum(votes) < (formats == {"table"}):
            stocks = [replace(stock, id=f"{small}-{stock.id}") for stock in own.stocks]
            sources[small] = replace(own, keys=own.keys | {"prefix": f"{small}-"}, stocks=stocks)
    return sources


def preferences(sources: Mapping[str, Source], sheet: Rows) -> dict[str, Any]:
    """The keys `prefer` and `keep`: the most recent source, unless its copy cannot be used."""
    copies: dict[str, dict[str, Stock]] = defaultdict(dict)

    def usable(name: str, stock: Stock) -> bool:
        entry = make_entry(stock, name, {**stock.fields, **sheet.get(f"{name}:{stock.id}", {})})
        return not entry.excluded and entry.pairs >= ENOUGH_PAIRS

    ranked = sorted(sources, key=lambda it: not any(usable(it, own) for own in sources[it].stocks))
    for name in ranked:
        for stock in sources[name].stocks:
            copies[stock.id][name] = stock
    repeated = {stock: own for stock, own in sorted(copies.items()) if len(own) > 1}
    keep = {}
    for repeat, own in repeated.items():
        sound = [name for name, stock in own.items() if usable(name, stock)]
        if sound and sound[0] != next(iter(own)):
            keep[repeat] = sound[0]
    prefer = [name for name in ranked if any(name in own for own in repeated.values())]
    return {key: value for key, value in (("prefer", prefer), ("keep", keep)) if value}


def _last_year(stock: Stock) -> int:
    return int(stock.years.max(initial=0))


def _alike(one: Stock, other: Stock) -> int:
    """1 if they look like one population, -1 if not, and 0 if there is no telling."""
    names = [set(str(it.fields.get("species", "")).casefold().split()) for it in (one, other)]
    if all(names):
        return 1 if names[0] & names[1] else -1
    _, mine, theirs = np.intersect1d(one.years, other.years, return_indices=True)
    both = np.array([one.spawners[mine], other.spawners[theirs]])
    both = np.log(both[:, (both > 0).all(axis=0)])
    if both.shape[1] < FEWEST_SHARED_YEARS or not np.ptp(both, axis=1).all():
        return 0
    return 1 if np.corrcoef(both)[0, 1] > LEAST_CORRELATION else -1
