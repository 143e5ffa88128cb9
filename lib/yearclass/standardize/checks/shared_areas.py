"""Stocks whose listed areas are wider than their habitat, since a neighbour lists them too."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry

MOST_SHARED = 0.75  # neighbours often share a subdivision where they mix


def shared_areas(usable: Sequence[Entry]) -> Iterator[Finding]:
    """ICES lists whole divisions for a sandeel bank or a fjord's cod. Run it after ranking."""
    by_species = defaultdict(list)
    for entry in usable:
        if entry.sea_floor and "species" in entry.fields:
            by_species[entry.fields["species"]].append(entry)
    for entries in by_species.values():
        for entry in entries:
            others = (each for each in entries if _population(each) != _population(entry))
            share, other = max(((_share(entry, it), it.id) for it in others), default=(0, None))
            if share > MOST_SHARED and "area_km2" not in entry.typed:
                detail = f"{share:.0%} of its habitat area is also that of {other}."
                yield Finding(entry.id, "shared_areas", other, detail)


def _population(entry: Entry) -> str:
    return entry.rank[0] if entry.rank else entry.id


def _share(entry: Entry, other: Entry) -> float:
    shared = sum(min(km2, other.sea_floor.get(piece, 0)) for piece, km2 in entry.sea_floor.items())
    return shared / sum(entry.sea_floor.values())
