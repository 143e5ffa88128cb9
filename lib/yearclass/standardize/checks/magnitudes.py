"""Values that cannot be right in the units stated. A slip is usually a factor of 1,000."""

from collections.abc import Iterable, Iterator

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry
from yearclass.standardize.spr.scale import (
    KG_PER_RECRUIT,
    REPLACEMENT,
    recruit_multiplier,
    replacement,
    typical_ratio,
)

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


def _measures(entry: Entry) -> Iterator[tuple[str, float, tuple[float, float]]]:
    spawners, recruits = entry.series["spawners"], entry.series["recruits"]
    weighed = [name for name in ("spawners", "biomass") if entry.unit(name) == "t"]
    if recruit_multiplier(entry):
        yield "Recruits x SPR / spawners", replacement(entry), REPLACEMENT
    elif "spawners" in weighed and entry.unit("recruits") == "individuals":
        yield "Kg of spawners per recruit", 1000 * typical_ratio(spawners, recruits), KG_PER_RECRUIT
    for name in weighed:
        if entry.series[name]:
            yield f"The peak of {name}, in t,", float(entry.series[name].values.max()), TONNES
    if len(weighed) == 2:
        yield (
            "Spawners / total biomass",
            typical_ratio(spawners, entry.series["biomass"]),
            SPAWNING_SHARE,
        )
