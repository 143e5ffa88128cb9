"""What a database's free-text description of stock size says the series is."""

import re
from typing import Literal

Kind = Literal["spawners", "not_spawners", "unclear"]

_SPAWNERS = re.compile(
    r"ssb|spawn|(?<!im)matur|escapement|adult|reproductive|egg|fecund|oocyte|larvae|pups"
)
_NOT_SPAWNERS = re.compile(
    r"total|summary|exploit|fishable|vulnerable|survey|cpue|catch|index|indices|uw ?tv|density"
    r"|abundance|msy|b ?/ ?b|depletion|recruit|\d ?\+|random effects"
)
_RELATIVE = re.compile(r"relative|index|msy|\bratio\b|depletion")


def kind_of(description: str) -> Kind:
    """A bare "Biomass" is unclear: both ICES and NOAA have given that label to SSB."""
    text = description.lower()
    if _SPAWNERS.search(text):
        return "spawners"
    return "not_spawners" if _NOT_SPAWNERS.search(text) else "unclear"


def unit_of(description: str, unit: str) -> str:
    """A ratio such as B/Bmsy is often filed with the unit "tonnes"."""
    return "index" if _RELATIVE.search(description.lower()) else unit
