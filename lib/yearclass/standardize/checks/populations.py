"""Which of a population's entries stands for it: the sound and recent before the longest."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry
from yearclass.standardize.spr.scale import replacement

ENOUGH_PAIRS = 15
# The typical recruits x SPR / spawners of a fished population that persists. The unit check allows
# far more: this only chooses between two entries.
LIKELY_REPLACEMENT = (0.5, 15.0)
DOUBTS = ("implausible_unit", "unit_disagrees", "recruits_disagree", "recruits_filed_late")


class Faults(NamedTuple):
    """What counts against an entry, the gravest first."""

    barred: bool
    no_pairs: bool
    doubted: bool
    short: bool
    earliness: int
    shortness: int


# Why the entry without each fault is preferred.
REASONS = (
    "is not excluded by a data check",
    "has year classes in use",
    "raises no doubt about its units, SPR or lag",
    f"has at least {ENOUGH_PAIRS} year classes in use",
    "is more recent",
    "has more year classes in use",
)


def rank_entries(
    usable: Sequence[Entry], findings: Sequence[Finding], barred: Collection[str]
) -> Iterator[Finding]:
    """Rank each linked group of duplicates, and flag all but its first."""
    found: dict[str, set[str]] = defaultdict(set)
    copies: dict[str, set[str]] = defaultdict(set)
    for finding in findings:
        found[finding.stock].add(finding.check)
        if finding.check == "duplicate":
            copies[finding.stock].add(str(finding.other))
    entries = {entry.id: entry for entry in usable if entry.id in copies}
    for group in _linked(copies):
        unlikely = _unlikely([entries[name] for name in group])
        faults = {n: _faults(entries[n], found[n], barred, n in unlikely) for n in group}
        first, *_ = ranked = sorted(group, key=lambda name: (faults[name], name))
        for rank, name in enumerate(ranked, 1):
            entries[name].rank = first, rank
            if rank > 1:
                compared = zip(REASONS, faults[first], faults[name], strict=True)
                why = next((why for why, a, b in compared if a != b), "is as good, and sorts first")
                yield Finding(name, "shorter_duplicate", first, f"{first} is preferred: it {why}.")


def _linked(copies: dict[str, set[str]]) -> Iterator[set[str]]:
    seen: set[str] = set()
    for name in copies:
        if name not in seen:
            group, waiting = {name}, [name]
            while waiting:
                waiting.extend(new := copies[waiting.pop()] - group)
                group |= new
            seen |= group
            yield group


def _unlikely(group: Sequence[Entry]) -> set[str]:
    """Entries whose replacement is unusual, unless another source's own SPR bears it out."""
    low, high = LIKELY_REPLACEMENT
    ratios = [(entry, replacement(entry)) for entry in group]
    return {
        entry.id
        for entry, ratio in ratios
        if (ratio < low or ratio > high)
        and not any(
            other.source != entry.source and other.fields["spr_f0"] != entry.fields["spr_f0"]
            for other, theirs in ratios
            if ratio / 2 < theirs < ratio * 2
        )
    }


def _faults(entry: Entry, checks: set[str], barred: Collection[str], unlikely: bool) -> Faults:
    pairs = entry.pairs_used
    return Faults(
        barred=not checks.isdisjoint(barred),
        no_pairs=not pairs,
        doubted=unlikely or not (checks | entry.flags).isdisjoint(DOUBTS),
        short=pairs < ENOUGH_PAIRS,
        earliness=-int(entry.years()[-1]),
        shortness=-pairs,
    )
