"""Where a stock's name says that it lives, in a form that two sources can agree on."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from yearclass.standardize.entry import Entry

# Between the fish and the place: "Cod, North Sea", "Gag - Gulf of Mexico", "Cod (Gadus morhua) in".
_SEPARATOR = re.compile(r", | - |(?: \([^()]*\))? in ")
_FILLERS = re.compile(r"(?:sub)?(?:area|division)|ice|nafo|and|of|the|in|stock|water|ground|[a-z]")
_COMMONPLACE = frozenset(("sea", "coast", "gulf", "bay", "bank", "river", "lake", "island"))
_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii xiii xiv".split()  # noqa: SIM905
_COMPASS = {"N": "north ", "E": "east ", "S": "south ", "W": "west "}
_ROMAN = re.compile(rf"\b({'|'.join(_NUMERALS).upper()})(?=[a-k]*\b)")

Agreement = Literal["same", "within", "possible", "different"]


@dataclass(frozen=True)
class Place:
    words: frozenset[str]
    codes: frozenset[str]  # statistical areas, such as 7d or 5yz

    def against(self, other: "Place") -> Agreement:
        if not (self.words or self.codes) or not (other.words or other.codes):
            return "different"
        worded, coded = bool(self.words and other.words), bool(self.codes and other.codes)
        if _nested(self.words, other.words) and _nested(self.codes, other.codes):
            if not (worded or coded):
                return "possible"
            same = self.codes == other.codes if coded else self.words == other.words
            return "same" if same else "within"
        if coded:
            apart = _majors(self.codes).isdisjoint(_majors(other.codes))
        else:
            apart = not (self.words & other.words) - _COMMONPLACE
        return "different" if apart else "possible"


def places(entries: Sequence[Entry], species: Sequence[str]) -> list[Place]:
    """A name with no separator loses the words that its species is called by in other names."""
    parts = [_SEPARATOR.split(str(entry.fields.get("name", "")), maxsplit=1) for entry in entries]
    called: dict[str, set[str]] = defaultdict(set)
    for (head, *rest), kind in zip(parts, species, strict=True):
        called[kind].update(head.casefold().split() if rest else ())
    return [
        _place(rest[0] if rest else _after(head.split(), called[kind]))
        for (head, *rest), kind in zip(parts, species, strict=True)
    ]


def _after(words: list[str], called: set[str]) -> str:
    hits = [word.casefold() in called for word in words]
    ends = (at for at in range(1, len(words)) if hits[at - 1] and not hits[at])
    return " ".join(words[next(ends, len(words)) :])


def _place(text: str) -> Place:
    text = _ROMAN.sub(lambda numeral: str(_NUMERALS.index(numeral[1].lower()) + 1), text)
    text = re.sub(r"\b([NESW])\. ", lambda initial: _COMPASS[initial[1]], text)
    tokens = re.findall(r"\w+", re.sub(r"(?<=\d)\.(?=[a-z]\b)", "", text.casefold()))
    stems = {re.sub("(?:ern|s)$", "", token) for token in tokens if not token[0].isdigit()}
    return Place(
        frozenset(stem for stem in stems if stem and not _FILLERS.fullmatch(stem)),
        frozenset(token for token in tokens if token[0].isdigit()),
    )


def _nested(first: frozenset[str], second: frozenset[str]) -> bool:
    return first <= second or second <= first


def _majors(codes: frozenset[str]) -> set[str]:
    return {re.sub(r"\D.*", "", code) for code in codes}
