"""What an SPR makes of a stock's recruits, and whether the result is possible."""

import numpy as np

from yearclass.standardize.entry import Entry, Series

# A population that persists roughly replaces itself, or several times over when it is fished.
REPLACEMENT = (0.03, 100.0)
# From a sandeel's 0-group to a bluefin tuna.
KG_PER_RECRUIT = (5e-5, 5e3)


def recruit_multiplier(entry: Entry, spr: float | None = None) -> float | None:
    """What turns the stock's recruits into its spawners' unit, if the SPR and units allow it."""
    spr = entry.fields.get("spr_f0") if spr is None else spr
    spawners, recruits = entry.unit("spawners"), entry.unit("recruits")
    if spr is None or spawners in ("index", "unknown"):
        return None
    if recruits == "individuals":
        return spr / 1000 if spawners == "t" else spr
    # An SPR of exactly 1 says that weighed recruits are already spawners; any other is per fish.
    return 1.0 if recruits == spawners and spr == 1 else None


def replacement(entry: Entry, spr: float | None = None) -> float:
    """The typical recruits x SPR / spawners, or NaN."""
    multiplier = recruit_multiplier(entry, spr)
    if multiplier is None:
        return np.nan
    return multiplier * typical_ratio(entry.series["recruits"], entry.series["spawners"])


def typical_ratio(above: Series, below: Series) -> float:
    """The median ratio; NaN, which is outside no range, if the two share no year."""
    top, bottom = above.shared_with(below)
    with np.errstate(over="ignore"):
        return float(np.sort(top / bottom)[len(top) // 2]) if len(top) else np.nan
