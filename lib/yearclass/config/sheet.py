"""The columns of the stock sheet, and the values that they may take."""

import math
import re

TEXT_FIELDS = (
    "name",
    "species",
    "family",
    "spawner_unit",
    "recruit_unit",
    "biomass_unit",
    "recruit_year",
    "recruit_basis",
    "same_as",
    "areas",
)
_ABOVE_ZERO = (math.ulp(0), math.inf, "a number above 0")
_YEAR = (0, 2500, "a year, such as 1975")
_DEPTH = (0, 11_000, "a depth in metres, from 0 to 11000")
_AGE = (0, 100, "an age from 0 to 100 years")
_LENGTH = (0.1, 2000, "a length in cm")
LIFE_HISTORY = {
    "vb_linf_cm": _LENGTH,
    "vb_k": (0.001, 10, "a yearly rate from 0.001 to 10"),
    "vb_t0": (-20, 5, "an age from -20 to 5 years"),
    "lw_a": _ABOVE_ZERO,
    "lw_b": (2, 4, "a power from 2 to 4"),
    "maturity_age": _AGE,
    "maturity_age_95": _AGE,
    "maturity_length_cm": _LENGTH,
    "maturity_length_95_cm": _LENGTH,
    "mortality_at_1g": _ABOVE_ZERO,
    "mortality_exponent": (-2, 0, "a power from -2 to 0"),
    "female_share": (math.ulp(0), 1, "a share above 0, and at most 1"),
    "spawning_time": (0, 1, "a share of the year, from 0 to 1"),
}
NUMBER_FIELDS = {
    "recruit_age": _AGE,
    "first_year": _YEAR,
    "last_year": _YEAR,
    "spr_f0": _ABOVE_ZERO,
    "area_km2": _ABOVE_ZERO,
    "latitude": (-90, 90, "decimal degrees from -90 to 90"),
    "longitude": (-180, 360, "decimal degrees from -180 to 360"),
    "min_depth": _DEPTH,
    "max_depth": _DEPTH,
    **LIFE_HISTORY,
}
CHOICES = {"recruit_basis": ("observed", "model")}
FIELDS = (*TEXT_FIELDS, *NUMBER_FIELDS)


def checked_field(name: str, value: str | float) -> str | float:
    """The value of a stock-sheet column in its standard form, or a ValueError saying what fits."""
    if name in NUMBER_FIELDS:
        low, high, wanted = NUMBER_FIELDS[name]
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        whole = NUMBER_FIELDS[name] != _YEAR or number.is_integer()
        if not (low <= number <= high and math.isfinite(number) and whole):
            raise ValueError(f"{name} is '{value}', but must be {wanted}")
        return number
    if name == "recruit_year":
        spelling = re.sub(r"[\s_-]", "", str(value).casefold())
        if spelling not in ("yearclass", "atage"):
            raise ValueError(f"recruit_year is '{value}', but must be year_class or at_age")
        return "at_age" if spelling == "atage" else "year_class"
    if name in CHOICES:
        if (choice := str(value).strip().casefold()) not in CHOICES[name]:
            raise ValueError(f"{name} is '{value}', but must be {' or '.join(CHOICES[name])}")
        return choice
    if name in TEXT_FIELDS:
        return " ".join(value.split()) if isinstance(value, str) else f"{value:.15g}"
    return value
