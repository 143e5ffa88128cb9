"""Lining each stock's year classes up with its drivers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.covariates import Covariate, Yearly, open_covariates
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.pools import drop_repeats, with_made_years
from yearclass.arrays import Floats, Integers
from yearclass.database import Database, StockData
from yearclass.errors import Declined, nearest
from yearclass.files.text_table import name_key
from yearclass.pooling.interactions.structure import Region, gammas

OR_USE_MEANS = "Complete the stock sheet, or set `scale: mean`"


@dataclass(frozen=True)
class Entry:
    """One stock. Its drivers are the study's `effects`, in that order."""

    region: Region
    # The drivers for every year class that has any, whether or not the stock has recruits then.
    years: Integers
    drivers: Floats
    sds: Floats  # over the year classes used. A product's is the product of its factors'


@dataclass(frozen=True)
class Study:
    """What every job of one study starts from. Its dicts are by stock id."""

    name: str
    settings: InteractionStudy
    seed: int
    covariates: list[str] = field(default_factory=list)  # the drivers that are not partners
    entries: dict[str, Entry] = field(default_factory=dict)
    with_made_years: dict[str, Entry] = field(default_factory=dict)
    regions: dict[str, Region] = field(default_factory=dict)  # one entry a population

    @property
    def draws(self) -> int:
        """Draws kept from each chain."""
        return self.settings.draws or int(np.clip(500_000 // len(self.regions), 1000, 5000))

    @property
    def gammas(self) -> dict[str, str]:
        """The driver of each of the sampler's coefficients."""
        names = list(self.settings.effects)
        return dict(zip(gammas(len(names)), names, strict=True))

    @property
    def typical_sds(self) -> Floats:
        return np.median([self.entries[stock].sds for stock in self.regions], axis=0)


def gather(
    database: Database, settings: InteractionStudy, outcome: Outcome, name: str = "", seed: int = 0
) -> Study:
    """`outcome` gets rows for each usable stock, and the reason for each of the rest."""
    study = Study(name, settings, seed)
    with outcome.attempt(), open_covariates(settings, list(database.stocks)) as covariates:
        study.covariates.extend(covariates)
        partners = [driver for driver in settings.driver if driver not in covariates]
        columns = {
            it: find_column(database.stocks.columns, it, "missing_driver") for it in partners
        }
        longer, facts = with_made_years(database), {}
        for stock in outcome.usable(database, settings.stocks):
            with outcome.attempt(stock.id):
                drivers = {
                    driver: _covariate_of(stock, covariates[driver])
                    if driver in covariates
                    else _partner_of(stock, columns[driver], database, settings)
                    for driver in settings.driver
                }
                series = {driver: yearly for driver, (yearly, _) in drivers.items()}
                entry = _line_up(stock, series, covariates, settings)
                if stock.id in longer:
                    whole = _line_up(longer[stock.id], series, covariates, settings)
                    study.with_made_years[stock.id] = whole
                study.entries[stock.id] = entry
                facts[stock.id] = {driver: about for driver, (_, about) in drivers.items()}
        ids = pd.Series(list(study.entries), dtype="str")
        for counted in ids[drop_repeats(outcome, database.stocks, ids, settings.stocks)]:
            study.regions[counted] = study.entries[counted].region
            labels = {"study": outcome.study, "stock": counted}
            rows = _described(study.entries[counted], facts[counted], settings)
            outcome.add("interaction_regions", [labels | row for row in rows])
    return study


def find_column(columns: Iterable[str], name: str, reason: str) -> str:
    """The stock table's own spelling of a column."""
    names = list(columns)
    alike = [column for column in names if name_key(column) == name_key(name)]
    if not alike:
        raise Declined(reason, f"the stock table has no column '{name}'.{nearest(name, names)}")
    return name if name in alike else alike[0]


def _unit(settings: InteractionStudy) -> str:
    return "t/km²" if settings.scale == "area" else "multiples of the mean"


def _described(
    entry: Entry, facts: Mapping[str, dict[str, Any]], settings: InteractionStudy
) -> Iterable[dict[str, Any]]:
    for index, driver in enumerate(settings.effects):
        row = {"driver": driver, "position": index + 1, "n": len(entry.region.years)}
        row |= {"spawner_unit": _unit(settings), "driver_sd": entry.sds[index]}
        if driver in facts:
            yield row | facts[driver] | {"lag": settings.lag_of(driver)}
        else:
            yield row | {"driver_series": "product", "driver_unit": "product of their units"}


def _partner_of(
    stock: StockData, column: str, database: Database, settings: InteractionStudy
) -> tuple[Yearly, dict[str, Any]]:
    if column not in stock.info:
        raise Declined("no_partner", f"its '{column}' is empty")
    name = str(stock.info[column])
    if name not in database:
        raise Declined("unknown_partner", f"no source has a stock '{name}'")
    partner = database[name]
    # Only a partner's recruits depend on its lag.
    if partner.info.get("excluded") not in (None, "unknown_lag"):
        raise Declined("partner_excluded", f"'{name}' is excluded: {partner.info['excluded']}")
    series, unit, values = "biomass", partner.info.get("biomass_unit"), partner.biomass
    if not np.isfinite(values).any():
        series, unit, values = "spawners", partner.info.get("spawner_unit"), partner.spawners
    known = np.isfinite(values)
    if not known.any():
        raise Declined("no_partner_biomass", f"'{name}' has neither biomass nor spawners")
    if settings.scale == "area":
        if unit != "t":
            detail = f"the {series} of '{name}' has unit {unit or 'unknown'}. {OR_USE_MEANS}"
            raise Declined("partner_not_in_tonnes", detail)
        if "area_km2" not in partner.info:
            raise Declined("no_partner_area", f"'{name}' has no area_km2. {OR_USE_MEANS}")
        values = values / partner.info["area_km2"]
    yearly = dict(zip(partner.years[known].tolist(), values[known].tolist(), strict=True))
    return yearly, {"partner": name, "driver_series": series, "driver_unit": _unit(settings)}


def _covariate_of(stock: StockData, covariate: Covariate) -> tuple[Yearly, dict[str, Any]]:
    yearly, how = covariate.of(stock)
    unit = "own unit, centred" if covariate.source.centre else "own unit"
    return yearly, {"driver_series": "covariate", "driver_unit": unit, "driver_source": how}


def _line_up(
    stock: StockData,
    series: Mapping[str, Yearly],
    covariates: Mapping[str, Covariate],
    settings: InteractionStudy,
) -> Entry:
    pairs, lags = stock.pairs(), {driver: settings.lag_of(driver) for driver in series}
    known = {year - lags[driver] for driver, yearly in series.items() for year in yearly}
    years = np.array(sorted(known), dtype=np.int64)
    values = np.array(
        [[series[it].get(year + lags[it], np.nan) for it in series] for year in years.tolist()]
    ).reshape(len(years), len(series))
    used = np.isfinite(values).all(axis=1) & np.isin(years, pairs.years)
    kept = np.isin(pairs.years, years[used])
    spawners, recruits = pairs.spawners[kept], pairs.recruits[kept]
    Region(years[used], spawners, recruits, values[used]).check(settings.min_years)
    if settings.scale == "mean":
        spawners, recruits = spawners / spawners.mean(), recruits / recruits.mean()
    elif stock.info.get("spawner_unit") != "t":
        raise Declined("not_in_tonnes", f"its spawners are not a known weight. {OR_USE_MEANS}")
    elif not pairs.standardized:
        raise Declined("no_spr", f"its recruits cannot be put in tonnes. {OR_USE_MEANS}")
    elif "area_km2" not in stock.info:
        raise Declined("no_area", f"it has no area_km2. {OR_USE_MEANS}")
    own, factors = {}, {}
    for driver, column in zip(series, values.T, strict=True):
        mean = column[used].mean()
        if driver in covariates:
            own[driver] = factors[driver] = column - mean * covariates[driver].source.centre
        else:
            own[driver] = column / mean if settings.scale == "mean" else column
            # Or the other factor's coefficient would be its effect in a sea without the partner.
            factors[driver] = own[driver] - own[driver][used].mean()
    products = [factors[first] * factors[second] for first, second in settings.products]
    drivers = np.column_stack([*own.values(), *products])
    sds = [
        np.prod([own[it][used].std(ddof=1) for it in each]) for each in settings.effects.values()
    ]
    region = Region(years[used], spawners, recruits, drivers[used])
    region.check()
    return Entry(region, years, drivers, np.array(sds))
