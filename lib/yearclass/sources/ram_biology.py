"""What RAM's `bioparams` say about SPR and life history. The cells are free text."""

import math
import re
from collections.abc import Iterator, Mapping

from yearclass.sources.draft import Draft
from yearclass.sources.units import parse_unit

# Marks the fields that only the choice of an SPR reads. Many are in a wrong unit or a wrong row, so
# they are not published as the stock's traits.
REPORTED = "reported "
_CENTIMETRES = {"cm": 1.0, "mm": 0.1}
_GRAMS = {"g": 1.0, "kg": 1e3, "MT": 1e6}
_SEXES = {"0": "both sexes", "1": "females", "2": "males"}


def describe(draft: Draft, parameters: Mapping[str, str]) -> None:
    def numbers(pattern: str) -> Iterator[tuple[float, re.Match[str]]]:
        for key, cell in parameters.items():
            if (match := re.fullmatch(pattern, key)) and math.isfinite(value := _number(cell)):
                yield value, match

    def first(pattern: str) -> float | None:
        return next((value for value, _ in numbers(pattern)), None)

    def length(name: str) -> float | None:
        return next((cm * _CENTIMETRES[key[1]] for cm, key in numbers(f"{name}-(cm|mm)")), None)

    sex = _SEXES.get(parameters.get("SSB-SEX-sex", "").strip())
    power = first("LW-b-.*")
    found: dict[str, str | float | None] = {
        "sex": sex,
        "female_share": 0.5 if sex in ("females", "males") else None,
        "vb_linf_cm": length("Linf"),
        "vb_k": first("VB-k-(?:1|cm|mm)/(?:T|yr)"),
        "vb_t0": first("VB-t0-yr"),
        "lw_b": power,
        "maturity_age": first("A50-yr"),
        "maturity_length_cm": length("L50"),
        "natural_mortality": first("M-1/yr") or first("M-1/T"),
    }
    if power and 0 < power < 10:
        for value, key in numbers("LW-a-(g|kg|MT)/(cm|mm)"):
            found["lw_a"] = value * _GRAMS[key[1]] / _CENTIMETRES[key[2]] ** power
    # RAM gives its unit as "numbers", and its notes and values show kg of spawners.
    if (spr := first("SPRF0-.*")) and spr > 0:
        found |= {"SPRF0": spr, "SPRF0 unit": "t"}
    for recruits, recruit_key in numbers("R0-(.*)"):
        for spawners, spawner_key in numbers("SSB0-(.*)"):
            above, below = parse_unit(spawner_key[1]), parse_unit(recruit_key[1])
            if above.absolute and below.kind == "individuals" and min(spawners, recruits) > 0:
                ratio = spawners * above.scale / (recruits * below.scale)
                found["SSB0 / R0"] = ratio * (1000 if above.kind == "t" else 1)
                found["SSB0 / R0 unit"] = above.kind
    draft.state(**{REPORTED + name: value for name, value in found.items()})


def _number(cell: str) -> float:
    """NaN for a range, a value for each sex, or a remark."""
    try:
        return float(re.sub(r"\s*[x*]\s*10\^?(?=-\d)", "e", cell))
    except ValueError:
        return math.nan
