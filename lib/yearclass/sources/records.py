"""What every reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from yearclass.arrays import Floats, Integers
from yearclass.sources.biology import Biology


@dataclass(frozen=True)
class Stock:
    """One stock as its file prints it: no unit converted, no recruit moved to its year class.

    `years` ascend without repeats. The three series are as long, with NaN where missing.
    """

    id: str
    origin: str  # the file, without the folders above the source
    years: Integers
    spawners: Floats
    recruits: Floats
    biomass: Floats
    # Stock-sheet columns that the file states. What it does not state is left out.
    fields: Mapping[str, str | float] = field(default_factory=dict)
    flags: tuple[str, ...] = ()
    # Counts of what the reader left out, by reason, such as {"forecast_rows": 2}.
    dropped: Mapping[str, int] = field(default_factory=dict)
    biology: Biology | None = None
