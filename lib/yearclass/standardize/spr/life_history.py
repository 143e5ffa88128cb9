"""SPR from growth, length-weight, maturity and natural mortality."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from yearclass.arrays import Floats
from yearclass.config.sheet import LIFE_HISTORY, checked_field
from yearclass.errors import Declined
from yearclass.models.spr import spawners_per_recruit

AGES = 200  # beyond which every fish has stopped growing, so a plus group is exact
LORENZEN_EXPONENT = -0.288
# Fulton's 100 g / cm3, from an eel to a crab. A slip in lw_a's unit is a factor of 1,000.
CONDITION = (0.05, 100.0)
MORTALITY = (0.005, 5.0)
_NEEDED = (
    ("vb_linf_cm",),
    ("vb_k",),
    ("lw_a",),
    ("lw_b",),
    ("maturity_age", "maturity_length_cm"),
    ("natural_mortality", "mortality_at_1g"),
    ("recruit_age",),
)


def lacking(values: Mapping[str, Any]) -> list[str]:
    return [" or ".join(names) for names in _NEEDED if values.keys().isdisjoint(names)]


def spr_from_life_history(values: Mapping[str, Any], weighed: bool) -> tuple[float, str]:
    """SPR (kg, or a count of spawners) from stock-sheet columns, and its account."""
    if missing := lacking(values):
        raise Declined("incomplete_biology", f"set {', '.join(missing)}")
    try:
        given = sorted(LIFE_HISTORY.keys() & values.keys())
        values = {**values, **{name: checked_field(name, values[name]) for name in given}}
    except ValueError as error:
        raise Declined("impossible_biology", str(error)) from None
    linf = values["vb_linf_cm"]
    condition = 100 * values["lw_a"] * linf ** (values["lw_b"] - 3)
    if not CONDITION[0] <= condition <= CONDITION[1]:
        raise Declined(
            "impossible_biology",
            f"a fish of {linf:g} cm would weigh {condition * linf**3 / 1e5:.3g} kg; "
            "lw_a must give grams from cm",
        )

    ages = values["recruit_age"] + np.arange(AGES)
    before = values.get("spawning_time", 0.0)
    lengths = _length(values, ages + before)
    maturity, maturity_note = _maturity(values, ages, lengths)
    mortality, mortality_note = _mortality(values, _grams(values, _length(values, ages + 0.5)))
    weight = _grams(values, lengths) / 1000 if weighed else 1.0
    share = values.get("female_share", 1.0)
    notes = [
        f"from age {ages[0]:g}",
        maturity_note,
        mortality_note,
        *([] if "vb_t0" in values else ["t0 taken as 0"]),
        f"spawning time {'' if 'spawning_time' in values else 'taken as '}{before:g}",
        f"female share {share:g}" if share < 1 else "both sexes",
    ]
    return share * spawners_per_recruit(weight, maturity, mortality, before), ", ".join(notes)


def _length(values: Mapping[str, Any], ages: Floats) -> Floats:
    grown = np.maximum(ages - values.get("vb_t0", 0.0), 0)
    return -values["vb_linf_cm"] * np.expm1(-values["vb_k"] * grown)


def _grams(values: Mapping[str, Any], lengths: Floats) -> Floats:
    return values["lw_a"] * lengths ** values["lw_b"]


def _maturity(values: Mapping[str, Any], ages: Floats, lengths: Floats) -> tuple[Floats, str]:
    """Logistic where the 95% point is given. Otherwise all mature within a year of each other."""
    by_age = "maturity_age" in values
    half = values["maturity_age" if by_age else "maturity_length_cm"]
    note = f"half mature at {f'age {half:g}' if by_age else f'{half:g} cm'}"
    if not by_age and half >= values["vb_linf_cm"]:
        raise Declined("impossible_biology", "maturity_length_cm is not below vb_linf_cm")
    if (most := values.get("maturity_age_95" if by_age else "maturity_length_95_cm")) is not None:
        if most <= half:
            raise Declined("impossible_biology", "95% maturity does not come after 50%")
        return expit(np.log(19) * ((ages if by_age else lengths) - half) / (most - half)), note
    if not by_age:
        half = -np.log1p(-half / values["vb_linf_cm"]) / values["vb_k"]
        half += values.get("vb_t0", 0.0) - values.get("spawning_time", 0.0)
    return np.clip(ages - half + 0.5, 0, 1), note


def _mortality(values: Mapping[str, Any], grams: Floats) -> tuple[Floats, str]:
    if "mortality_at_1g" in values:
        if grams[0] <= 0:
            raise Declined("impossible_biology", "a recruit has no weight: check vb_t0")
        level, power = (
            values["mortality_at_1g"],
            values.get("mortality_exponent", LORENZEN_EXPONENT),
        )
        return level * grams**power, f"M = {level:g} g^{power:g}"
    stated = values["natural_mortality"]
    try:
        constant = float(stated)
    except ValueError:
        constant = np.nan
    if not MORTALITY[0] <= constant <= MORTALITY[1]:
        raise Declined("impossible_biology", f"natural_mortality '{stated}' is not a yearly rate")
    return np.full(len(grams), constant), f"M {constant:g}"
