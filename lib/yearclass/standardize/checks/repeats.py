"""The same population entered twice, and entries for one population whose lags disagree."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.checks.likeness import BEST_MATCHES, SHIFTS, Likeness, Panel
from yearclass.standardize.entry import Entry

SHARED_YEARS = 3  # entries with one name and fewer years in common are periods, not copies
CLOSE = 0.35  # mean absolute log ratio of spawners, within which two assessments agree in size
_UNSHIFTED = len(SHIFTS) // 2


def repeated_populations(usable: Sequence[Entry], everything: Sequence[Entry]) -> Iterator[Finding]:
    """Duplicates among the usable stocks, and their lags against every entry that was read."""
    entries = [e for e in everything if "unknown_lag" not in e.problems and any(e.series.values())]
    if not usable:
        return
    in_use = {id(entry) for entry in usable}
    species = [" ".join(str(e.fields.get("species", "")).casefold().split()[:2]) for e in entries]
    names = [str(entry.fields.get("name", "")).casefold() for entry in entries]
    one_id = _alike(
        len(entries), lambda i: entries[i].id.removeprefix(entries[i].prefix).casefold()
    )
    one_name = _alike(len(entries), lambda i: species[i] and names[i] and (species[i], names[i]))
    panel = Panel(entries)
    found = {(min(pair), max(pair)) for pair in panel.similar_pairs(species)} | one_id | one_name
    pairs = sorted(pair for pair in found if any(id(entries[i]) in in_use for i in pair))

    for (i, j), likeness in zip(pairs, panel.compare(pairs), strict=True):
        first, second = entries[i], entries[j]
        evidence = _series_evidence(likeness)
        named = (i, j) in one_name or ((i, j) in one_id and species[i] == species[j] != "")
        if not evidence and named and _overlap(first, second):
            evidence = "They have the same species and name or id, and years in common."
        both = id(first) in in_use and id(second) in in_use
        if evidence and both:
            yield Finding(first.id, "duplicate", second.id, evidence)
            yield Finding(second.id, "duplicate", first.id, evidence)
        if (evidence or (i, j) in one_id) and (best := _better_shift(likeness)) is not None:
            for entry, other, sign in ((first, second, -1), (second, first, 1)):
                if id(entry) in in_use:
                    # The usual slip: recruits left in the year in which they reached their age.
                    if 0 < sign * SHIFTS[best] == entry.fields.get("recruit_age"):
                        entry.flags.add("recruits_filed_late")
                    name = other.id if id(other) in in_use else other.label
                    detail = _lag_detail(likeness, best, sign * int(SHIFTS[best]), other)
                    yield Finding(entry.id, "lag_disagrees", name, detail)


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


def _overlap(first: Entry, second: Entry) -> bool:
    return any(
        len(series.shared_with(second.series[name])[0]) >= SHARED_YEARS
        for name, series in first.series.items()
    )


def _series_evidence(pair: Likeness) -> str | None:
    """Why the series are one population's, if they are.

    Neighbouring populations covary: in the Myers database Celtic and Irish Sea cod recruits
    correlate at 0.91, and pink salmon spawners at 0.99. So a correlation counts alone only if it
    is all but perfect, and otherwise needs the spawners to be of one size.
    """
    best = pair.recruit_z.argmax()
    recruit_r, recruit_z = pair.recruit_r[best], pair.recruit_z[best]
    same_spawners = pair.spawner_r > 0.995 and pair.spawner_z > 7
    same_recruits = recruit_r > 0.98 and recruit_z > 8
    close = pair.spawner_gap < CLOSE and (
        (recruit_r > 0.93 and recruit_z > 5.5)
        or (pair.spawner_r > 0.85 and pair.spawner_z > 5 and recruit_r > 0.75 and recruit_z > 4)
    )
    if not (same_spawners or same_recruits or close):
        return None
    seen = [
        f"{r:.2f} in {name}"
        for name, r in (("spawners", pair.spawner_r), ("recruits", recruit_r))
        if r
    ]
    return f"Their yearly changes correlate at {' and '.join(seen)}."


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
