"""What a database's free-text description of a series says it is."""

import re
from typing import Literal

from yearclass.sources.draft import UNIT_FIELDS, Draft
from yearclass.sources.units import parse_unit

Kind = Literal["spawners", "not_spawners", "unclear"]

_SPAWNERS = re.compile(
    r"ssb|spawn|(?<!im)matur|escapement|adult|reproductive|egg|fecund|oocyte|larvae|pups"
)
_NOT_SPAWNERS = re.compile(
    r"total|summary|exploit|fishable|vulnerable|survey|cpue|catch|index|indices|uw ?tv|density"
    r"|abundance|msy|b ?/ ?b|depletion|recruit|\d ?\+|random effects"
)
_OFFSPRING = re.compile(r"\begg|larva|oocyte|\bpups?\b|fecund|(spawning|reproductive) output")
_WEIGHED = re.compile(r"biomass|weight|\bssb\b")
_COUNTED = re.compile(r"abundance|number|\beggs?\b|larvae")
_RELATIVE = re.compile(r"relative|index|msy|\bratio\b|depletion")


def kind_of(description: str) -> Kind:
    """A bare "Biomass" is unclear: both ICES and NOAA have given that label to SSB."""
    text = description.lower()
    if _SPAWNERS.search(text):
        return "spawners"
    return "not_spawners" if _NOT_SPAWNERS.search(text) else "unclear"


def state_described_unit(draft: Draft, role: str, description: str, unit: str) -> None:
    """The unit as the description qualifies it, with a note if the two cannot both be right."""
    text, kind = description.lower(), parse_unit(unit).kind
    if _RELATIVE.search(text):  # a ratio such as B/Bmsy is often filed with the unit "tonnes"
        unit = "index"
    elif role == "spawners" and kind == "individuals" and _OFFSPRING.search(text):
        unit += " (eggs)"  # the unit is a bare "Number x 1,000,000"
    elif (kind == "individuals" and _WEIGHED.search(text) and not _COUNTED.search(text)) or (
        kind == "t" and _COUNTED.search(text) and not _WEIGHED.search(text) and role != "biomass"
    ):
        draft.note(
            "unit_disagrees",
            f"Its {role} are described as '{description}', but their unit is '{unit}', which is "
            f"used. Set {UNIT_FIELDS[role]} in the stock sheet.",
        )
    draft.state(**{UNIT_FIELDS[role]: unit})
