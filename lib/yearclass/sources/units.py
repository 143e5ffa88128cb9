"""From a unit as someone spelled it to a kind and a scale. The words are in units.yaml."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import yaml

from yearclass.home import resource

Kind = Literal["t", "individuals", "eggs", "index", "unknown"]

_TOKEN = re.compile(r"metric? ?tons?(?:nes?)?|m\^-2|1sw|10\^\d+|1e\+?\d+|\d+|[^\W\d_]+|[^\s]")
_PUNCTUATION = frozenset("()[].,-_+&*'’")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


@dataclass(frozen=True)
class Unit:
    """A value times `scale` is in tonnes, individuals or eggs. Other kinds have a scale of 1."""

    kind: Kind
    scale: float = 1.0

    @property
    def absolute(self) -> bool:
        return self.kind not in ("index", "unknown")


UNKNOWN = Unit("unknown")


@cache
def parse_unit(spelling: str | None) -> Unit:
    """The unit that a spelling such as "Number x 1,000" or "E03MT" stands for, or UNKNOWN."""
    # In SI "Mt" is a million tonnes; in fisheries "MT" and "mt" are one.
    if not spelling or re.search(r"\bMt\b", spelling):
        return UNKNOWN
    words = _vocabulary()
    tokens = [_singular(token) for token in _tokens(spelling) if token not in _PUNCTUATION]
    if any(token in words["index"] for token in tokens):
        return Unit("index")

    scale, weights, kinds = 1.0, [], set()
    for token in tokens:
        if token in words["weights"]:
            weights.append(words["weights"][token])
        elif token in words["eggs"]:
            kinds.add("eggs")
        elif token in words["individuals"]:
            kinds.add("individuals")
        elif (multiplier := words["multipliers"].get(token) or _power_of_ten(token)) is not None:
            scale *= multiplier
            kinds.add("individuals")  # a bare "thousands" counts fish
        elif token not in words["ignored"]:
            return UNKNOWN
    if len(weights) > 1 or (weights and "eggs" in kinds) or not math.isfinite(scale):
        return UNKNOWN
    if weights:
        return Unit("t", scale * weights[0])
    if "weight" in tokens or not kinds:
        return UNKNOWN
    return Unit("eggs" if "eggs" in kinds else "individuals", scale)


def _tokens(spelling: str) -> list[str]:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0]}", spelling).translate(_SUPERSCRIPTS)
    text = " ".join(text.casefold().replace("×", " x ").split())
    text = re.sub(r"^n?e(\d\d?)(?!\d)", r"1e\1 ", text)  # RAM's E03MT, and ICES's NE3
    text = re.sub(r"(?<=\d)[, ](?=000)", "", text)
    text = re.sub(r"(?<![\d.])((?:000)+)(?:['’]?s)?(?!\d)", r" 1\1 ", text)  # '000 t, 000s
    text = re.sub(r"(?<=000)['’]?s\b", "", text)
    # "1.000" is one or a thousand, and "10-3" may be a power: neither is read.
    return ["?"] if re.search(r"\d[.,+-]\d", text) and "/" not in text else _TOKEN.findall(text)


def _singular(token: str) -> str:
    words = _vocabulary()
    return token[:-1] if token.endswith("s") and token[:-1] in words["all"] else token


def _power_of_ten(token: str) -> float | None:
    """Other numbers are not multipliers: "lbs x 1000001" is a slip of a spreadsheet's fill."""
    if power := re.fullmatch(r"(?:10\^|1e\+?)(\d\d?)", token):
        return 10.0 ** int(power[1])
    return float(token) if re.fullmatch("10+", token) else None


@cache
def _vocabulary() -> dict[str, Any]:
    words = yaml.safe_load(resource("units.yaml").read_text(encoding="utf-8"))
    return {**words, "all": {word for group in words.values() for word in group}}
