"""Recognising the columns of a stock table, and the unit and age that a header states."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from yearclass.config.sources import Role
from yearclass.errors import InputError
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.passed_over import quoted

_BROOD = ("brood year", "brood yr")
_BROOD_IN_SHORT = ("by", "byr", "bry", "brood")
SYNONYMS: dict[Role, tuple[str, ...]] = {
    "stock": (
        *("stock", "stock id", "stock code", "fish stock", "stock name", "population"),
        "stock key label",
    ),
    "year": ("year", "years", "yr", "year class", "cohort", *_BROOD),
    "spawners": (
        *("spawners", "spawner", "s", "ssb", "spawning stock biomass", "spawning biomass"),
        *("spawning stock", "spawner biomass", "spawn bio", "escapement"),
    ),
    "recruits": ("recruits", "recruit", "recruitment", "r", "rec", "recr", "recs"),
    "biomass": ("biomass", "total biomass", "total stock biomass", "tsb", "tb", "tbiomass"),
}
# These count only where no name above does.
_SECOND_CHOICES: dict[Role, tuple[str, ...]] = {
    "year": _BROOD_IN_SHORT,
    "spawners": (
        *("total spawners", "spawner abundance", "total escapement", "spawning escapement"),
        *("total escape", "escape", "esc", "spn", "spwn"),
    ),
    "recruits": (
        *("total recruits", "total recruitment", "recruits total", "total rec", "rec total"),
        "recruit abundance",
    ),
}
# Beside a calendar year, returns are that year's run, which comes from several broods.
_RETURNS = ("return", "returns", "total return", "total returns", "brood return", "brood returns")
_RANKED: tuple[Mapping[Role, tuple[str, ...]], ...] = (
    SYNONYMS,
    _SECOND_CHOICES,
    {"recruits": _RETURNS},
)
_ROLES = {
    name_key(name): (role, rank)
    for rank, synonyms in enumerate(_RANKED)
    for role, names in synonyms.items()
    for name in names
}
# Without the plain words that a title is likely to have.
EXPECTED = tuple(key for key in _ROLES if key not in ("by", "brood", "return", "returns"))
_BROOD_KEYS = frozenset(map(name_key, (*_BROOD, *_BROOD_IN_SHORT)))

_AGE = re.compile(r"(?<![a-z])(?:at[ _])?age[ _.-]*(\d{1,2})(?![\d+-]|\.\d)", re.I)
_UNIT_WORD = (
    r"(?:k?t|mt|kg|g|lbs?|pounds|metric|tonnes?|tons?|(?:thousand|million|billion)s?|of|x|n"
    r"|numbers?|individuals|fish|eggs|index|relative|['’]?000s?|1,?000(?:,?000)*s?|1e\d+|10\^\d+)"
)
_UNIT = re.compile(rf"(.+?) (?:in )?({_UNIT_WORD}(?: {_UNIT_WORD}){{0,3}})", re.I)
# A salmon age: 4, 4+, 1.2 (years in fresh water and at sea), or 42 (total, and in fresh water).
_RETURN_AGE = re.compile(
    r"((?:age|a|x|r|rec|recruits?|returns?|[ _.-])*)"
    r"(\d(?:[.,_]\d(?:0{5}\d*)?)?|\d[.,]\d9{5}\d*|\d\d|\d ?sub ?\d)(?:\+| ?plus)?"
    r"((?:[ _.-]|recruits?|returns?|y(?:ea)?rs?|olds?)*)",
    re.I,
)


@dataclass(frozen=True)
class Heading:
    column: str
    role: Role | None = None
    unit: str | None = None
    age: float | None = None
    rank: int = 0


Headings = dict[Role, list[Heading]]


@lru_cache(maxsize=4096)
def parse_heading(column: str) -> Heading:
    """Understands `SSB`, `ssb_t`, `R(age 1)` and `Recruits age 1 ('000)`, but not `SSB (low)`."""
    words, age = split_age(column)
    (role, rank), unit = _ROLES.get(name_key(words), (None, 0)), None
    if role is None and (split := _UNIT.fullmatch(words)):
        (role, rank), unit = _ROLES.get(name_key(split[1]), (None, 0)), split[2]
    if (age is not None and role != "recruits") or (unit and role in ("stock", "year")):
        role = None
    if unit:
        unit = re.sub(r"^['’]?000s?", "thousands", unit)
    return Heading(column, role, unit, age, rank)


def split_age(label: str) -> tuple[str, float | None]:
    """The label's words without brackets, and the age that was among them."""
    plain = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[²³⁴-⁹])", "^", label[:200]))
    plain = re.sub(r"(?i)(?<![a-z])[x×*] ?(?=1)", "x ", plain)
    age = _AGE.search(plain)
    words = " ".join(re.sub(r"[()\[\]_;]|,(?!\d)", " ", _AGE.sub(" ", plain)).split())
    return words, float(age[1]) if age else None


def is_brood_year(column: str) -> bool:
    return name_key(column) in _BROOD_KEYS


def is_year_class(column: str) -> bool:
    return is_brood_year(column) or name_key(column) in ("yearclass", "cohort")


def age_columns(columns: Sequence[str]) -> dict[tuple[str, bool], list[str]]:
    """The headers that name a salmon age, by their wording. Two wordings may count a fish twice."""
    found: dict[tuple[str, bool], list[str]] = {}
    for column in columns:
        if age := _RETURN_AGE.fullmatch(column):
            words = name_key(age[1] + age[3]).removeprefix("x")  # R puts X before a digit
            found.setdefault((words, bool(words) and len(age[2]) > 1), []).append(column)
    return found


def resembles_an_age(column: str) -> bool:
    """Such as "Age 5 and older" or "est. 2.3"."""
    return bool(_RETURN_AGE.match(column) or re.search(r"(?<![\d.])\d\.\d(?![\d%])", column))


def candidates(columns: Sequence[str], stated: Mapping[Role, list[str]]) -> Headings:
    """The best-named columns for each role that `stated`, the config's `columns`, leaves open."""
    return dict(
        _candidates(tuple(columns), tuple((role, *names) for role, names in stated.items()))
    )


@lru_cache(maxsize=64)  # a folder's thousands of files have a few headers
def _candidates(columns: tuple[str, ...], named: tuple[tuple[str, ...], ...]) -> Headings:
    stated = {role: names for role, *names in named}
    taken = {name_key(name) for names in stated.values() for name in names}
    found: Headings = {}
    for heading in map(parse_heading, dict.fromkeys(columns)):
        if heading.role and heading.role not in stated and name_key(heading.column) not in taken:
            found.setdefault(heading.role, []).append(heading)
    years = stated.get("year") or [it.column for it in _best(found.get("year", []))]
    brood = any(map(is_brood_year, years))
    if recruits := [it for it in found.pop("recruits", []) if brood or it.rank < 2]:
        whole = [it for it in recruits if it.age is None and (brood or it.rank)]
        found["recruits"] = whole or recruits
    return {role: _best(headings) for role, headings in found.items()}


def _best(headings: list[Heading]) -> list[Heading]:
    rank = min((it.rank for it in headings), default=0)
    return [it for it in headings if it.rank == rank]


def find_headings(table: TextTable, stated: Mapping[Role, list[str]]) -> Headings:
    """The columns for each role that the table has. A series in several is their sum."""
    found = candidates(table.columns, stated)
    if "stock" in found:  # an id and a name often stand side by side
        order = [name_key(name) for name in SYNONYMS["stock"]]
        found["stock"] = [min(found["stock"], key=lambda it: order.index(name_key(it.column)))]
    named = {
        role: [replace(parse_heading(table.columns[table.position(n)]), role=role) for n in names]
        for role, names in stated.items()
    }
    year = (named | found).get("year", [])
    if len(year) == 1 and is_brood_year(year[0].column):
        ages = [name for names in age_columns(table.columns).values() for name in names]
        if len(ages) > 1 and all(it.column in ages for it in found.get("recruits", ())):
            found.pop("recruits", None)  # none of them is more than a part
    for role, headings in found.items():
        if len(headings) > 1:
            *others, last = (heading.column for heading in headings)
            advice = f"Say which: `columns: {{{role}: HEADER}}`."
            if role != "year":
                advice += f" If they are parts of it, add them up: `{role}: [HEADER, HEADER]`."
            both = "both " if len(others) == 1 else ""
            raise InputError(
                f"{table.origin}: {both}{quoted(others)} and '{last}' could be the {role}. {advice}"
            )
    return found | named
