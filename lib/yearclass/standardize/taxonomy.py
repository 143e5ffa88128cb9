"""One name for each species and family, from a table of taxa and from what the sources know."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher, get_close_matches

from yearclass.sources.taxa import Taxa, unanimous
from yearclass.standardize.entry import Entry

ALIKE = 0.88  # difflib's ratio: a letter or two in a name
ONE_LETTER = 0.915  # Scombridae and Scombropidae, at 0.909, are two families of one order
# The older codes, such as sai-3a46, did not follow FAO.
_ICES_CODE = re.compile(r"(?:\d{4}_)?([a-z]{3})\.\d\d")
_ENDING = re.compile("(?:us|um|is|a|i+)$")
_AUTHORITY = re.compile(r" \(?[A-Z][^()]*,? \d{4}\)?$")


def name_taxa(entries: Sequence[Entry], taxa: Taxa) -> None:
    """Set `species` and `family`. What was given stays in `species_stated` and `family_stated`."""
    for entry in entries:
        for column in ("species", "family"):
            if column in entry.fields:
                entry.fields[f"{column}_stated"] = entry.fields[column]
    _name_species(entries, taxa)
    _name_families(entries, taxa)
    for column, listed in (("species", taxa.accepted), ("family", taxa.families)):
        _note_similar(entries, column, set(listed.values()))
    _note_moved(entries, set(taxa.accepted.values()))


def epithet_stem(species: str) -> str:
    """What survives a move to another genus. A name that is not Latin stands for itself."""
    words = species.casefold().split()[:2]
    latin = len(words) == 2 and words[1].isalpha() and len(words[1]) > 3
    return _ENDING.sub("", words[1]) if latin else " ".join(words)


def _name_species(entries: Sequence[Entry], taxa: Taxa) -> None:
    known = {
        _key(entry.fields["species"]): accepted
        for entry in entries
        if (accepted := entry.fields.pop("species_accepted", None)) and "species" in entry.fields
    }
    known = {key: taxa.accepted.get(_key(name), name) for key, name in known.items()}
    known |= taxa.accepted
    named = [entry for entry in entries if "species" in entry.fields]
    given = (entry.fields["species"] for entry in named)
    spellings = _commonest((_key(name), _AUTHORITY.sub("", name)) for name in given)
    for entry in named:
        key = _key(entry.fields["species"])
        entry.fields["species"] = known.get(key, spellings[key])

    coded = unanimous((_code(entry), entry.fields["species"]) for entry in named) | taxa.coded
    for entry in entries:
        if (by_code := coded.get(_code(entry))) is None:
            continue
        # A code settles a misspelling, but does not overrule a species that the table knows.
        stated = entry.fields.get("species")
        if stated is None or (_key(stated) not in known and _alike(stated, by_code)):
            entry.fields["species"] = by_code


def _name_families(entries: Sequence[Entry], taxa: Taxa) -> None:
    listed = _with_genera(taxa.families.items())
    stating = [entry for entry in entries if "family" in entry.fields]
    spelling = _family_spellings(stating, taxa)
    for entry in stating:
        entry.fields["family"] = spelling.get(entry.fields["family"], entry.fields["family"])
    stated = _with_genera((_species(entry), entry.fields["family"]) for entry in stating)
    for entry in entries:
        if "family" in entry.typed:
            continue
        own = (_species(entry), _genus(_species(entry)))
        choices = [*map(listed.get, own), entry.fields.get("family"), *map(stated.get, own)]
        if family := next(filter(None, choices), None):
            entry.fields["family"] = family


def _family_spellings(entries: Sequence[Entry], taxa: Taxa) -> dict[str, str]:
    """Corrections, where two near-identical names share a genus or an order.

    Spelling alone proves nothing: Soleidae are soles, and Solenidae razor clams.
    """
    counts = Counter(entry.fields["family"] for entry in entries)
    members = [(family, _genus(name), "") for name, family in taxa.families.items()]
    members += [(family, "", order) for family, order in taxa.orders.items()]
    members += [
        (e.fields["family"], _genus(_species(e)), e.fields.get("order", "")) for e in entries
    ]
    links: dict[str, set[str]] = defaultdict(set)
    for family, *taxon in members:
        links[family].update(filter(None, taxon))
    valid = set(taxa.families.values())
    corrections = {}
    for name in counts.keys() - valid:
        close = [f for f in links if links[f] & links[name] and _alike(f, name, ONE_LETTER)]
        corrections[name] = min(
            close or [name], key=lambda f: (f not in valid, not f.endswith("idae"), -counts[f], f)
        )
    return corrections


def _note_similar(entries: Sequence[Entry], column: str, listed: Collection[str]) -> None:
    used = {entry.fields[column] for entry in entries if column in entry.fields}
    by_initial = defaultdict(list)
    for name in sorted({*used, *listed}):
        by_initial[name[:1]].append(name)
    similar = {}
    for name in (name for name in used if name not in listed):
        close = get_close_matches(name, by_initial[name[:1]], n=5, cutoff=ALIKE)
        if others := [other for other in close if other != name and _alike(name, other)]:
            similar[name] = f"Its {column}, {name}, is spelled almost as {others[0]} is."
    for entry in entries:
        if note := similar.get(entry.fields.get(column)):
            entry.notes["similar_name"] = f"{entry.notes.get('similar_name', '')} {note}".strip()


def _note_moved(entries: Sequence[Entry], listed: Collection[str]) -> None:
    """One epithet under two genera of a family is often one species, before and after a move."""
    latin = [e for e in entries if "family" in e.fields and _genus(_species(e))]
    keys = [(entry.fields["family"], epithet_stem(_species(entry))) for entry in latin]
    names = defaultdict(set)
    for entry, key in zip(latin, keys, strict=True):
        names[key].add(entry.fields["species"])
    for entry, key in zip(latin, keys, strict=True):
        own = entry.fields["species"]
        others = [name for name in names[key] if name.split()[0] != own.split()[0]]
        if others and own not in listed and not re.search(r"\bspp?\b", own):
            note = f"Its species, {own}, may be {min(others)} under another genus."
            entry.notes.setdefault("similar_name", note)


def _alike(first: str, second: str, least: float = ALIKE) -> bool:
    """Word by word, or a long genus would make all its species alike."""
    if re.search(r"\d", first + second):  # labels, not Latin
        return False
    words = first.casefold().split(), second.casefold().split()
    return len(words[0]) == len(words[1]) and all(
        SequenceMatcher(None, a, b).ratio() >= least for a, b in zip(*words, strict=True)
    )


def _with_genera(families: Iterable[tuple[str, str]]) -> dict[str, str]:
    pairs = list(families)
    return unanimous((_genus(name), family) for name, family in pairs) | unanimous(pairs)


def _commonest(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    counts = Counter(pairs)
    return dict(sorted(counts, key=lambda it: (it[1] == it[1].capitalize(), counts[it], it)))


def _key(name: str) -> str:
    return _AUTHORITY.sub("", name).casefold()


def _species(entry: Entry) -> str:
    return str(entry.fields.get("species", "")).casefold()


def _genus(species: str) -> str:
    """Only of what looks like a Latin name."""
    return match[1] if (match := re.fullmatch(r"([a-z]{3,})(?: [a-z(). ]{3,})?", species)) else ""


def _code(entry: Entry) -> str:
    return match[1] if (match := _ICES_CODE.match(entry.id.removeprefix(entry.prefix))) else ""
