"""Weight, maturity and natural mortality at age, as a source states them."""

from dataclasses import dataclass

from yearclass.arrays import Floats, Integers

OLDEST_AGE = 300  # above any real table, so that a damaged range is refused


@dataclass(frozen=True)
class AtAge:
    """One quantity, with a row per year and a column per age, and NaN where it is missing.

    `years` is None for a single row that holds in every year. `ages` are consecutive.
    """

    years: Integers | None
    ages: Integers
    values: Floats
    plus_group: bool = False  # the last age is marked "+", so its value holds for older fish too


@dataclass(frozen=True)
class Biology:
    """The tables behind SPR(F=0). Each keeps its own years and ages, which need not agree."""

    origin: str  # the files' names, for the record
    weight: AtAge
    maturity: AtAge
    mortality: AtAge
    # The share of natural mortality that comes before spawning. None if the source is silent.
    spawning_time: AtAge | float | None = None
    weight_unit: str | None = None  # "kg" or "g", if the source says
