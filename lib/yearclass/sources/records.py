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
    # Why the file shows some recruits to be unusable, by the year of their row. The values stay.
    set_aside: Mapping[int, str] = field(default_factory=dict)
    # The file says which recruits were estimated, so `set_aside` holds all that are model-made.
    model_years_stated: bool = False
    # The particulars of some of the flags, as a sentence each.
    notes: Mapping[str, str] = field(default_factory=dict)
