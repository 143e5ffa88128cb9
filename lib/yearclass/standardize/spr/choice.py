"""Which of a stock's possible SPRs it takes."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from yearclass.config.database import SprSettings
from yearclass.config.sheet import LIFE_HISTORY
from yearclass.errors import Declined, InputError
from yearclass.sources.ram_biology import REPORTED
from yearclass.standardize.entry import Entry
from yearclass.standardize.spr.at_age import biology_for, own_spr, yearly_spr
from yearclass.standardize.spr.life_history import lacking, spr_from_life_history
from yearclass.standardize.spr.scale import (
    KG_PER_RECRUIT,
    REPLACEMENT,
    recruit_multiplier,
    replacement,
)

FLAT_YEARS, FLAT = 4, 0.02  # an unfished start: so many years within this share of each other
DISAGREEMENT = 2.0  # a factor between two of a stock's SPRs


class Spr(NamedTuple):
    value: float
    source: str
    inferred: bool = False


Route = Callable[[], Spr | None]


def attach_spr(
    entry: Entry, settings: SprSettings | None, infer: bool = False, by_year: bool = False
) -> None:
    """Take the first SPR that the stock allows, and compare it with the next."""
    reported = {
        name.removeprefix(REPORTED): entry.fields.pop(name)
        for name in list(entry.fields)
        if name.startswith(REPORTED)
    }
    found: list[Spr] = []
    refusals = []
    for label, route in _routes(entry, settings, reported, infer):
        try:
            found += filter(None, [route()])
        except Declined as error:
            # A second opinion that fails is no loss.
            refusals += [] if found else [(error.reason, f"From {label}: {error.detail}.")]
    for reason, detail in refusals:
        name = "spr_refused" if reason == "implausible" else "spr_not_computed"
        entry.report(name, f"{entry.problems.get(name, '')} {detail}".strip())
    entry.fields.pop("spr_source", None)
    if not found:
        return

    chosen = found[0]
    entry.fields.update(spr_f0=chosen.value, spr_source=chosen.source)
    if chosen.inferred:
        entry.flags.add("spr_inferred")
    if chosen.source.startswith("at age"):
        _describe_years(entry, settings, by_year)
    if others := [other for other in found[1:] if other.source != "defaults"]:
        _compare(entry, chosen, others[0])
    if entry.series["recruits"] and recruit_multiplier(entry) is None:
        units = f"spawners in `{entry.unit('spawners')}` and recruits in `{entry.unit('recruits')}`"
        entry.report("spr_not_applied", f"Its SPR cannot relate {units}.")


def _routes(
    entry: Entry, settings: SprSettings | None, reported: Mapping[str, Any], infer: bool
) -> Iterator[tuple[str, Route]]:
    """In order of precedence, each with the name of what it works from."""
    origin = entry.fields.get("spr_source", "source")
    stated = partial(Spr, entry.fields.get("spr_f0", np.nan), origin)
    if "spr_f0" not in entry.fields:
        origin = None
    if settings is not None:
        if origin == "stock sheet":
            raise InputError(
                f"spr.{entry.id}: the stock sheet also gives its spr_f0. Remove one of them."
            )
        yield "the config", partial(_as_asked, entry, settings)
    if origin == "stock sheet":
        yield origin, stated
    # A trait or two, kept for comparisons, is no request for an SPR.
    typed = "lw_a" in entry.fields or (
        not entry.fields.keys().isdisjoint(LIFE_HISTORY)
        and len(lacking({**(reported if infer else {}), **entry.fields})) <= 2
    )
    if typed:
        yield "life history", partial(_life_history, entry, reported if infer else {})
    if origin not in (None, "stock sheet", "defaults"):
        yield origin, stated
    for name in ("SPRF0", "SSB0 / R0"):
        if name in reported:
            yield f"RAM's {name}", partial(_reported, entry, name, reported)
    if (biology := entry.biology) and settings is None:
        yield biology.origin, lambda: Spr(*own_spr(entry, biology, SprSettings()))
    if origin == "defaults":
        yield origin, stated
    if infer:
        yield "an unfished start", partial(_unfished_start, entry)
        if not typed and not lacking({**reported, **entry.fields}):
            yield "RAM's life history", partial(_life_history, entry, reported)


def _as_asked(entry: Entry, settings: SprSettings) -> Spr:
    try:
        return Spr(*own_spr(entry, biology_for(entry, settings), settings))
    except Declined as error:
        raise InputError(f"spr.{entry.id}: {error.detail}.") from error


def _reported(entry: Entry, name: str, reported: Mapping[str, Any]) -> Spr:
    kind = reported[f"{name} unit"]
    if kind != entry.unit("spawners"):
        raise Declined("unit", f"it is in `{kind}`, and spawners in `{entry.unit('spawners')}`")
    sex = f": {reported['sex']}" if "sex" in reported else ""
    return _plausible(entry, Spr(reported[name], f"RAM {name}{sex}"))


def _life_history(entry: Entry, reported: Mapping[str, Any]) -> Spr:
    """The sheet's values, completed by those that RAM reports."""
    if entry.unit("spawners") == "eggs":
        raise Declined("spawners_are_eggs", "spawners are eggs, so set spr_f0 as eggs per recruit")
    own = dict(entry.fields)
    borrowed = bool(lacking(own))
    if borrowed:
        # Maturity at age would otherwise outrank the sheet's maturity at length.
        passed = {"maturity_age"} if "maturity_length_cm" in own else set()
        own = {name: reported[name] for name in reported.keys() - passed} | own
    value, account = spr_from_life_history(own, entry.unit("spawners") != "individuals")
    return _plausible(entry, Spr(value, f"{'RAM ' * borrowed}life history: {account}", borrowed))


def _unfished_start(entry: Entry) -> Spr | None:
    """At equilibrium without fishing, spawners over recruits is the SPR."""
    spawners, recruits = entry.series["spawners"], entry.series["recruits"]
    if entry.fields.get("recruit_basis") == "observed" or entry.unit("recruits") != "individuals":
        return None
    years = np.intersect1d(spawners.years, recruits.years)[:FLAT_YEARS]
    if len(years) < FLAT_YEARS or recruit_multiplier(entry, 1.0) is None:
        return None
    start = spawners.on(years), recruits.on(years)
    if any(each.max() > (1 + FLAT) * each.min() for each in start):
        return None
    if start[0][0] < np.median(spawners.values) / (1 + FLAT):
        raise Declined("implausible", "spawners are mostly higher later, so it was already fished")
    value = float(start[0][0] / start[1][0]) * (1000 if entry.unit("spawners") == "t" else 1)
    return _plausible(entry, Spr(value, f"unfished start: {years[0]}", inferred=True))


def _plausible(entry: Entry, spr: Spr) -> Spr:
    measures = [("recruits x SPR / spawners", replacement(entry, spr.value), REPLACEMENT)]
    if entry.unit("spawners") == "t":
        measures.append(("kg per recruit", spr.value, KG_PER_RECRUIT))
    for what, value, (low, high) in measures:
        if value < low or value > high:
            raise Declined(
                "implausible",
                f"with an SPR of {spr.value:.3g}, {what} is {value:.3g}, outside {low:g} to "
                f"{high:g}. Check the units",
            )
    return spr


def _describe_years(entry: Entry, settings: SprSettings | None, by_year: bool) -> None:
    settings = settings or SprSettings()
    biology = biology_for(entry, settings)
    if biology.spawning_time is None and settings.spawning_time is None:
        entry.flags.add("spawning_time_assumed")
    entry.yearly_spr = yearly_spr(entry, biology, settings)
    if by_year and entry.yearly_spr:
        entry.flags.add("spr_by_year")


def _compare(entry: Entry, chosen: Spr, other: Spr) -> None:
    entry.fields.update(second_spr_f0=other.value, second_spr_source=other.source)
    if not 1 / DISAGREEMENT <= other.value / chosen.value <= DISAGREEMENT:
        first, second = (
            f"{it.value:.3g} ({it.source.partition(':')[0]})" for it in (chosen, other)
        )
        entry.notes["spr_disagrees"] = f"Its SPR is {first}, but could be {second}."
