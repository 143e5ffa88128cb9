"""Values that cannot be right in the units stated. A slip is usually a factor of 1,000."""

from collections.abc import Iterable, Iterator

import numpy as np

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry, Series
from yearclass.standardize.spr import recruit_multiplier

# A population that persists roughly replaces itself, or several times over when it is fished.
REPLACEMENT = (0.03, 100.0)
# From a sandeel's 0-group to a bluefin tuna.
KG_PER_RECRUIT = (5e-5, 5e3)
# The largest stocks, anchoveta and Japanese sardine, peaked at some tens of millions of tonnes.
TONNES = (1e-2, 1e8)
SPAWNING_SHARE = (0.005, 3.0)


def implausible_units(entries: Iterable[Entry]) -> Iterator[Finding]:
    for entry in entries:
        seen = [
            f"{what} is {value:.3g}, outside {low:g} to {high:g}."
            for what, value, (low, high) in _measures(entry)
            if value < low or value > high
        ]
        if seen:
            yield Finding(entry.id, "implausible_unit", None, " ".join(seen))


def replacement(entry: Entry) -> float:
    """The typical recruits x SPR / spawners, or NaN."""
    ratio = _typical(entry.series["recruits"], entry.series["spawners"])
    return (recruit_multiplier(entry) or np.nan) * ratio


def _measures(entry: Entry) -> Iterator[tuple[str, float, tuple[float, float]]]:
    spawners, recruits = entry.series["spawners"], entry.series["recruits"]
    weighed = [name for name in ("spawners", "biomass") if entry.unit(name) == "t"]
    if recruit_multiplier(entry):
        yield "Recruits x SPR / spawners", replacement(entry), REPLACEMENT
    elif "spawners" in weighed and entry.unit("recruits") == "individuals":
        yield "Kg of spawners per recruit", 1000 * _typical(spawners, recruits), KG_PER_RECRUIT
    for name in weighed:
        if entry.series[name]:
            yield f"The peak of {name}, in t,", float(entry.series[name].values.max()), TONNES
    if len(weighed) == 2:
        yield (
            "Spawners / total biomass",
            _typical(spawners, entry.series["biomass"]),
            SPAWNING_SHARE,
        )


def _typical(above: Series, below: Series) -> float:
    """The median ratio; NaN, which is outside no range, if the two share no year."""
    top, bottom = above.shared_with(below)
    with np.errstate(over="ignore"):
        return float(np.sort(top / bottom)[len(top) // 2]) if len(top) else np.nan
