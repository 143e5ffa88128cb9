"""The same population entered twice, and entries for one population whose lags disagree."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.checks.likeness import (
    BEST_MATCHES,
    LEAST_CHANGES,
    SHIFTS,
    Likeness,
    Panel,
)
from yearclass.standardize.checks.places import Agreement, places
from yearclass.standardize.entry import Entry
from yearclass.standardize.taxonomy import epithet_stem

SHARED_YEARS = 3  # entries with one name and fewer years in common are periods, not copies
CLOSE = 0.35  # mean absolute log ratio of spawners, within which two assessments agree in size
# Two cyclic stocks' recruits match at some shift, but their spawners then correlate below this.
OPPOSED = -0.5
LARGEST_SPECIES = 150  # entries; with more, comparing every pair would cost too much
_UNSHIFTED = len(SHIFTS) // 2


class Link(NamedTuple):
    first: int
    second: int
    evidence: str
    doubt: float  # 0 for a link that needs no support from the others


def repeated_populations(usable: Sequence[Entry], everything: Sequence[Entry]) -> Iterator[Finding]:
    """Duplicates among the usable stocks, and their lags against every entry that was read."""
    entries = [e for e in everything if "unknown_lag" not in e.problems and any(e.series.values())]
    if not usable:
        return
    used = {id(entry) for entry in usable}
    in_use = [id(entry) in used for entry in entries]
    kinds = [epithet_stem(str(entry.fields.get("species", ""))) for entry in entries]
    names = [str(entry.fields.get("name", "")).casefold() for entry in entries]
    where = places(entries, kinds)
    count = len(entries)
    one_id = _alike(count, lambda i: entries[i].id.removeprefix(entries[i].prefix).casefold())
    one_name = _alike(count, lambda i: kinds[i] and names[i] and (kinds[i], names[i]))
    panel = Panel(entries)
    found = {(min(pair), max(pair)) for pair in panel.similar_pairs(kinds)} | one_id | one_name
    found |= _alike(count, lambda i: kinds[i] and where[i].words and (kinds[i], where[i].words))
    found |= _alike(count, lambda i: kinds[i] and where[i].codes and (kinds[i], where[i].codes))
    found |= _across_sources(entries, kinds)
    pairs = sorted((i, j) for i, j in found if in_use[i] or in_use[j])

    links = []
    for (i, j), likeness in zip(pairs, panel.compare(pairs), strict=True):
        first, second = entries[i], entries[j]
        kin = kinds[i] == kinds[j] != "" and _related(first, second)
        evidence, doubt = None, 0.0
        if _series_agree(likeness, kin or not (kinds[i] and kinds[j]) or (i, j) in one_id):
            evidence = _correlations(likeness)
        elif kin and ((i, j) in one_name or (i, j) in one_id) and _overlap(first, second):
            evidence = "They have the same species and name or id, and years in common."
        elif kin or (i, j) in one_id:
            agreement = "within" if (i, j) in one_id else where[i].against(where[j])
            evidence, doubt = _by_place(first, second, agreement, likeness)
        if evidence and in_use[i] and in_use[j]:
            links.append(Link(i, j, evidence, doubt))
        if (evidence and not doubt) or (i, j) in one_id:
            yield from _lags(first, second, (in_use[i], in_use[j]), likeness)

    for i, j, evidence, _ in _consistent(_as_the_sheet_says(links, entries, in_use), entries):
        for entry, other in ((entries[i], entries[j]), (entries[j], entries[i])):
            yield Finding(entry.id, "duplicate", other.id, evidence)
            mine, theirs = (each.fields.get("species") for each in (entry, other))
            if mine and theirs and mine != theirs:
                detail = f"It is filed as {mine}, and its duplicate {other.id} as {theirs}."
                yield Finding(entry.id, "species_disagrees", other.id, detail)


def _related(first: Entry, second: Entry) -> bool:
    """Of one genus or family: an epithet such as capensis serves a hake and an anchovy."""
    genera = {entry.fields["species"].casefold().split()[0] for entry in (first, second)}
    return len(genera) == 1 or first.fields.get("family", 1) == second.fields.get("family", 2)


def _as_the_sheet_says(
    links: list[Link], entries: Sequence[Entry], in_use: Sequence[bool]
) -> list[Link]:
    """An entry with `same_as` has that link in place of those found. Its own id means none."""
    index = {entry.id: i for i, entry in enumerate(entries) if in_use[i]}
    stated = {
        i: entries[i].fields["same_as"] for i in index.values() if "same_as" in entries[i].fields
    }
    pairs = {(min(i, j), max(i, j)) for i in stated if (j := index.get(stated[i], i)) != i}
    return [
        *(Link(i, j, "The stock sheet says so.", 0) for i, j in sorted(pairs)),
        *(link for link in links if link.first not in stated and link.second not in stated),
    ]


def _consistent(links: list[Link], entries: Sequence[Entry]) -> Iterator[Link]:
    """The surest first. A doubtful link may not join two stocks that one source keeps apart."""
    direct = {frozenset(link[:2]) for link in links}
    groups = {i: {i} for link in links for i in link[:2]}
    for link in sorted(links, key=lambda link: link.doubt):
        left, right = groups[link.first], groups[link.second]
        if left is not right:
            if link.doubt and any(
                entries[i].source == entries[j].source
                and {i, j} not in direct
                and _overlap(entries[i], entries[j])
                for i in left
                for j in right
            ):
                continue
            left |= right
            groups.update(dict.fromkeys(right, left))
        yield link


def _alike(count: int, key: Callable[[int], Hashable]) -> set[tuple[int, int]]:
    """Pairs that share a key. In a large group each is paired with the next few only."""
    groups = defaultdict(list)
    for index in range(count):
        if value := key(index):
            groups[value].append(index)
    return {
        (first, second)
        for group in groups.values()
        for at, first in enumerate(group)
        for second in group[at + 1 : at + 1 + BEST_MATCHES]
    }


def _across_sources(entries: Sequence[Entry], kinds: Sequence[str]) -> set[tuple[int, int]]:
    """Every pair of one species from two sources: the screen misses a copy with another lag."""
    groups = defaultdict(list)
    for index, kind in enumerate(kinds):
        if kind:
            groups[kind].append(index)
    return {
        (i, j)
        for group in groups.values()
        if len(group) <= LARGEST_SPECIES
        for i, j in combinations(group, 2)
        if entries[i].source != entries[j].source
    }


def _overlap(first: Entry, second: Entry) -> bool:
    return any(
        len(series.shared_with(second.series[name])[0]) >= SHARED_YEARS
        for name, series in first.series.items()
    )


def _series_agree(pair: Likeness, one_species: bool) -> bool:
    """Whether the series alone show one population.

    Neighbouring populations covary: in the Myers database Celtic and Irish Sea cod recruits
    correlate at 0.91, and pink salmon spawners at 0.99. So a correlation counts alone only if it
    is all but perfect, and otherwise needs the spawners to be of one size.
    """
    best = pair.recruit_z.argmax()
    recruit_r, recruit_z = pair.recruit_r[best], pair.recruit_z[best]
    same_spawners = pair.spawner_r > 0.995 and pair.spawner_z > 7
    same_recruits = recruit_r > 0.98 and recruit_z > 8
    close = pair.spawner_gap < CLOSE
    if not one_species:
        return bool(close and recruit_r > 0.93 and recruit_z > 7 and pair.spawner_r > 0.85)
    alike = (recruit_r > 0.93 and recruit_z > 5.5 and pair.spawner_r > OPPOSED) or (
        pair.spawner_r > 0.85 and pair.spawner_z > 5 and recruit_r > 0.75 and recruit_z > 4
    )
    return bool(same_spawners or same_recruits or (close and alike))


def _by_place(
    first: Entry, second: Entry, agreement: Agreement, pair: Likeness
) -> tuple[str | None, float]:
    """The evidence and its doubt. The better the names agree, the less the series need to."""
    apart = first.source != second.source
    if agreement == "same" and apart and _overlap(first, second):
        return "They have the same species and place, and years in common.", 0
    near = slice(_UNSHIFTED - 1, _UNSHIFTED + 2)
    best = pair.recruit_z[near].argmax()
    r, z = pair.recruit_r[near][best], float(pair.recruit_z[near][best])
    named, gap = agreement in ("same", "within"), pair.spawner_gap
    together = pair.spawner_r > 0.85 and pair.spawner_z > 5
    # A part that is as large as the whole is the whole.
    one_size = gap < CLOSE and (apart or pair.spawner_r > 0.5) and _weighed_alike(first, second)
    if named:
        recruits = (r > 0.6 and z > 3.5) if apart else (r > 0.75 and z > 5)
        enough = one_size or (gap < CLOSE and together) or recruits
    else:
        recruits = gap < 2 * CLOSE and pair.spawner_r > 0.5 and r > 0.7 and z > 3.8
        spawners = one_size and pair.spawner_r > 0.7 and pair.spawner_z > 4
        enough = agreement == "possible" and apart and (recruits or spawners)
    # Two sources often have different names for one place.
    both = pair.spawner_r > 0.7 and r > 0.85 and z > 5.5
    all_but_equal = r > 0.92 and z > 6.5 and pair.spawner_r > OPPOSED
    alone = all_but_equal or (gap < 2 * CLOSE and (together or both))
    if not (enough or (apart and alone)):
        return None, 0
    doubt = 2 * (not named) + (not one_size) + 1 / (1 + max(z, 0))
    seen = [
        "Their names allow one place." * bool(enough),
        "Their spawners are of one size." * bool(one_size),
        _correlations(pair),
    ]
    return " ".join(filter(None, seen)), doubt


def _weighed_alike(first: Entry, second: Entry) -> bool:
    shared = first.series["spawners"].shared_with(second.series["spawners"])[0]
    return first.unit("spawners") == second.unit("spawners") == "t" and len(shared) >= LEAST_CHANGES


def _correlations(pair: Likeness) -> str:
    recruit_r = pair.recruit_r[pair.recruit_z.argmax()]
    seen = [
        f"{r:.2f} in {name}"
        for name, r in (("spawners", pair.spawner_r), ("recruits", recruit_r))
        if r
    ]
    return f"Their yearly changes correlate at {' and '.join(seen)}." if seen else ""


def _lags(
    first: Entry, second: Entry, in_use: tuple[bool, bool], pair: Likeness
) -> Iterator[Finding]:
    if (best := _better_shift(pair)) is None:
        return
    for at, (entry, other, sign) in enumerate(((first, second, -1), (second, first, 1))):
        if in_use[at]:
            later = sign * int(SHIFTS[best])
            # The usual slip: recruits left in the year in which they reached their age.
            if 0 < later == entry.fields.get("recruit_age") and not entry.fields.get("lag"):
                entry.flags.add("recruits_filed_late")
            name = other.id if in_use[1 - at] else other.label
            yield Finding(entry.id, "lag_disagrees", name, _lag_detail(pair, best, later, other))


def _better_shift(pair: Likeness) -> int | None:
    best = int(pair.recruit_z.argmax())
    r = pair.recruit_r
    # A correlation of exactly 0 stands for too few years in common.
    clear = r[best] > 0.7 and pair.recruit_z[best] > 4 and r[best] - r[_UNSHIFTED] > 0.5
    return best if clear and r[_UNSHIFTED] != 0 else None


def _lag_detail(pair: Likeness, best: int, later: int, other: Entry) -> str:
    offset = f"{abs(later)} year{'s' * (abs(later) > 1)} {'later' if later > 0 else 'earlier'}"
    return (
        f"Its recruits are filed {offset} than those of {other.label}: their yearly changes "
        f"correlate at {pair.recruit_r[best]:.2f} once moved, and {pair.recruit_r[_UNSHIFTED]:.2f} "
        "as they are."
    )
