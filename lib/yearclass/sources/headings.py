"""Recognising the columns of a stock table, and the unit and age that a header states."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from yearclass.config.sources import Role
from yearclass.errors import InputError
from yearclass.files.text_table import TextTable, name_key

YEAR_CLASS_NAMES = ("year class", "brood year", "brood yr", "cohort")
SYNONYMS: dict[Role, tuple[str, ...]] = {
    "stock": ("stock", "stock id", "stock code", "fish stock", "stock name", "population"),
    "year": ("year", "years", "yr", *YEAR_CLASS_NAMES),
    "spawners": (
        *("spawners", "spawner", "s", "ssb", "spawning stock biomass", "spawning biomass"),
        *("spawning stock", "spawner biomass", "spawn bio", "escapement"),
    ),
    "recruits": ("recruits", "recruit", "recruitment", "r", "rec", "recr", "recs"),
    "biomass": ("biomass", "total biomass", "total stock biomass", "tsb", "tb", "tbiomass"),
}
EXPECTED = tuple(name for names in SYNONYMS.values() for name in names)
_ROLES = {name_key(name): role for role, names in SYNONYMS.items() for name in names}

_AGE = re.compile(r"(?<![a-z])(?:at[ _])?age[ _.-]*(\d{1,2})(?![\d+-]|\.\d)", re.I)
_UNIT_WORD = (
    r"(?:k?t|mt|kg|g|lbs?|pounds|metric|tonnes?|tons?|(?:thousand|million|billion)s?|of|x|n"
    r"|numbers?|individuals|fish|eggs|index|relative|['’]?000s?|1,?000(?:,?000)*s?|1e\d+|10\^\d+)"
)
_UNIT = re.compile(rf"(.+?) (?:in )?({_UNIT_WORD}(?: {_UNIT_WORD}){{0,3}})", re.I)


@dataclass(frozen=True)
class Heading:
    column: str
    role: Role | None = None
    unit: str | None = None
    age: float | None = None


@lru_cache(maxsize=4096)
def parse_heading(column: str) -> Heading:
    """Understands `SSB`, `ssb_t`, `R(age 1)` and `Recruits age 1 ('000)`, but not `SSB (low)`."""
    plain = unicodedata.normalize("NFKC", column[:200])
    age = _AGE.search(plain)
    words = " ".join(re.sub(r"[()\[\]_]|,(?!\d)", " ", _AGE.sub(" ", plain)).split())
    role, unit = _ROLES.get(name_key(words)), None
    if role is None and (split := _UNIT.fullmatch(words)):
        role, unit = _ROLES.get(name_key(split[1])), split[2]
    if (age and role != "recruits") or (unit and role in ("stock", "year")):
        role = None
    if unit:
        unit = re.sub(r"^['’]?000s?", "thousands", unit)
    return Heading(column, role, unit, float(age[1]) if age else None)


def find_headings(table: TextTable, stated: Mapping[Role, str]) -> dict[Role, Heading]:
    """The column for each role that the table has. `stated` is the config's `columns`."""
    found = {
        role: replace(parse_heading(table.columns[table.position(name)]), role=role)
        for role, name in stated.items()
    }
    taken = {heading.column for heading in found.values()}
    candidates: dict[Role, list[Heading]] = {}
    for heading in map(parse_heading, dict.fromkeys(table.columns)):
        if heading.role and heading.role not in found and heading.column not in taken:
            candidates.setdefault(heading.role, []).append(heading)
    for role, headings in candidates.items():
        if role == "stock":  # an id and a name often stand side by side
            order = [name_key(name) for name in SYNONYMS[role]]
            headings = [min(headings, key=lambda heading: order.index(name_key(heading.column)))]
        if len(headings) > 1:
            raise InputError(
                f"{table.origin}: both '{headings[0].column}' and '{headings[1].column}' could be "
                f"the {role}. Say which: `columns: {{{role}: {headings[0].column}}}`."
            )
        found[role] = headings[0]
    return found
