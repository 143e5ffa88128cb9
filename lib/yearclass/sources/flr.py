"""FLR's FLStock, alone or in a list, as R saves it."""

from collections.abc import Iterator

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.files.archives import SourceFile
from yearclass.files.r_binary import R_SUFFIXES, RObject
from yearclass.sources.biology import AtAge, Biology
from yearclass.sources.draft import Draft
from yearclass.sources.r_models import Unusable, saved_models, whole_numbers
from yearclass.sources.records import Stock
from yearclass.sources.units import parse_unit

_SLOTS = ("stock.n", "stock.wt", "mat", "m", "m.spwn", "harvest", "harvest.spwn")
# The axes of an FLQuant.
_AGE, _YEAR, _UNIT, _SEASON, _AREA, _ITERATION = range(6)
_WEIGHT_UNITS = {1e-3: "kg", 1e-6: "g"}


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    saved = [file for file in files if file.suffix in R_SUFFIXES or len(files) == 1]
    return saved_models(saved, settings, "FLStock", _is_stock, _read_stock)


def _is_stock(item: RObject) -> bool:
    return all(name in item.attributes for name in _SLOTS)


def _units(stock: RObject, slot: str) -> str:
    text = "".join(stock.attribute(slot).attribute("units").texts[:1]).strip()
    return "" if text in ("NA", "NC") else text


def _read_stock(stock: RObject, draft: Draft, settings: SourceSettings) -> None:
    """SSB = the sum over ages of N w mat exp(-F harvest.spwn - M m.spwn), as FLCore's ssb()."""
    arrays = [stock.attribute(name).array() for name in _SLOTS]
    iterations = {it.shape[-1] for it in arrays} - {1}
    if (
        any(it.ndim != 6 or it.shape[:2] != arrays[0].shape[:2] for it in arrays)
        or len(iterations) > 1
    ):
        raise Unusable("its slots are not arrays of the same ages and years")
    try:
        n, weight, maturity, m, m_share, f, f_share = np.broadcast_arrays(*arrays)
    except ValueError:
        raise Unusable("its slots do not have the same units, seasons and areas") from None
    if n.shape[_SEASON] > 1:
        raise Unusable("it has seasons. In R, save simplify(stock, 'season') instead")
    if np.isnan(n).all():
        raise Unusable("stock.n is empty, so it holds an assessment's inputs and not its results")
    ages, years = (
        whole_numbers(stock.attribute("stock.n").labels(axis), what)
        for axis, what in ((_AGE, "ages"), (_YEAR, "years"))
    )
    if "len" in stock.attribute("stock.n").attribute("dimnames").attribute("names").texts:
        raise Unusable("it is by length and not by age")
    if (len(ages), len(years)) != n.shape[:2]:
        raise Unusable("its labels do not match its ages and years")
    fished = np.where(f_share == 0, 0, f * f_share)
    if _units(stock, "harvest") not in ("f", "hr") and np.nan_to_num(fished).any():
        raise Unusable("the units of its harvest are neither f nor hr")
    survival = 1 - fished if _units(stock, "harvest") == "hr" else np.exp(-fished)
    mature = np.where(maturity == 0, 0, n * weight * maturity * survival * np.exp(-m * m_share))
    biomass = _by_year(n * weight)
    draft.add(years, spawners=_by_year(mature), recruits=_by_year(n[:1]), biomass=biomass)
    draft.state(name="".join(stock.attribute("name").texts[:1]), recruit_age=float(ages[0]))
    if n.shape[_ITERATION] > 1:
        draft.flags.add("median_of_iterations")
    _state_units(stock, draft)
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=_last_catch_year(stock, years))
    if n.shape[_UNIT] * n.shape[_AREA] > 1:
        draft.flags.add("summed_over_units_or_areas")  # which have no one biology
        return
    limits = stock.attribute("range")
    named = dict(zip(limits.attribute("names").texts, limits.numbers, strict=False))
    used, plus_group = np.isin(years, draft.years), bool(named.get("plusgroup", np.nan) <= ages[-1])
    tables = [
        AtAge(years[used], ages, np.median(it[:, :, 0, 0, 0], axis=-1).T[used], plus_group)
        for it in (weight, maturity, m, m_share)
    ]
    unit = parse_unit(_units(stock, "stock.wt"))
    if unit.kind != "t" or unit.scale in _WEIGHT_UNITS:
        stated = _WEIGHT_UNITS.get(unit.scale)
        draft.biology = Biology(draft.origin, tables[0], tables[1], tables[2], tables[3], stated)


def _by_year(values: Floats) -> Floats:
    return np.median(values.sum(axis=(_AGE, _UNIT, _SEASON, _AREA)), axis=-1)


def _state_units(stock: RObject, draft: Draft) -> None:
    stated = _units(stock, "stock.n")
    count, weight = parse_unit(stated), parse_unit(_units(stock, "stock.wt"))
    draft.state(recruit_unit=stated)
    if (count.kind, weight.kind) != ("individuals", "t"):
        return
    tonnes = count.scale * weight.scale
    power = round(np.log10(tonnes))
    if not np.isclose(tonnes, 10.0**power) or power < -6:
        return
    unit = f"1e{power} t" if power > 0 else "t" if power == 0 else f"1e{power + 6} g"
    draft.state(spawner_unit=unit, biomass_unit=unit)
    # The slots `stock` and `catch` state in a unit of their own what the numbers and weights give.
    for slot in ("stock", "catch"):
        total, own = stock.attribute(slot).array(), parse_unit(_units(stock, slot))
        parts = [stock.attribute(f"{slot}.{name}").array() for name in ("n", "wt")]
        alike = all(
            _units(stock, f"{slot}.{it}") == _units(stock, f"stock.{it}") for it in ("n", "wt")
        )
        if own.kind != "t" or not alike or total.ndim != 6 or parts[0].shape != parts[1].shape:
            continue
        if parts[0].ndim != 6 or total.shape[_YEAR] != parts[0].shape[_YEAR]:
            continue
        ratios = _by_year(total) * own.scale / (_by_year(parts[0] * parts[1]) * tonnes)
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        if len(ratios) and not 0.1 < (ratio := np.median(ratios)) < 10:
            draft.note(
                "unit_disagrees",
                f"Its slot `{slot}`, in '{_units(stock, slot)}', is {ratio:.3g} times its numbers "
                f"in '{stated}' by its weights in '{_units(stock, 'stock.wt')}', which are used. "
                "Set spawner_unit and recruit_unit in the stock sheet.",
            )


def _last_catch_year(stock: RObject, years: Integers) -> float:
    for slot in ("catch.n", "catch", "landings"):
        catch = stock.attribute(slot).array()
        if catch.ndim == 6 and catch.shape[_YEAR] == len(years):
            caught = np.isfinite(catch).any(axis=(_AGE, _UNIT, _SEASON, _AREA, _ITERATION))
            if caught.any():
                return float(years[caught].max())
    return np.inf
