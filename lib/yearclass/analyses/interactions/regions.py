"""Lining each stock's year classes up with its driver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from yearclass.analyses.interactions.settings import Covariates, InteractionStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.database import Database, StockData
from yearclass.errors import Declined, InputError, nearest
from yearclass.files.tabular import read_table
from yearclass.files.text_table import name_key
from yearclass.pooling.interactions.structure import Region

Yearly = dict[int, float]
OR_USE_MEANS = "Complete the stock sheet, or set `scale: mean`"


@dataclass(frozen=True)
class Study:
    """What every job of one study starts from."""

    name: str
    settings: InteractionStudy
    seed: int
    regions: dict[str, Region]  # by stock id

    @property
    def draws(self) -> int:
        """Draws kept from each chain."""
        return self.settings.draws or int(np.clip(500_000 // len(self.regions), 1000, 5000))


def gather(database: Database, settings: InteractionStudy, outcome: Outcome) -> dict[str, Region]:
    """The usable regions. `outcome` gets a row for each, and the reason for each of the rest."""
    regions: dict[str, Region] = {}
    with outcome.attempt():
        stocks = outcome.usable(database, settings.stocks)
        if settings.covariates:
            covariate = _read_covariate(settings.covariates, settings.driver)
        else:
            column = find_column(database.stocks.columns, settings.driver, "missing_driver")
        for stock in stocks:
            with outcome.attempt(stock.id):
                if settings.covariates:
                    driver, facts = _covariate_of(stock, covariate, settings.covariates)
                else:
                    driver, facts = _partner_of(stock, column, database, settings)
                regions[stock.id] = region = _line_up(stock, driver, settings)
                facts |= {"driver": settings.driver, "lag": settings.lag, "n": len(region.years)}
                facts["spawner_unit"] = _unit(settings)
                outcome.add(
                    "interaction_regions", {"study": outcome.study, "stock": stock.id, **facts}
                )
    return regions


def find_column(columns: Iterable[str], name: str, reason: str) -> str:
    """The stock table's own spelling of a column."""
    names = list(columns)
    alike = [column for column in names if name_key(column) == name_key(name)]
    if not alike:
        raise Declined(reason, f"the stock table has no column '{name}'.{nearest(name, names)}")
    return name if name in alike else alike[0]


def _unit(settings: InteractionStudy) -> str:
    return "t/km²" if settings.scale == "area" else "multiples of the mean"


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


def _read_covariate(source: Covariates, column: str) -> dict[str | None, Yearly]:
    """The values by stock, or under None if one series serves every stock."""
    table = read_table(source.path, source, expect=["year", "stock", column])
    if not table.has(column):
        detail = f"{source.path.name} has no column '{column}'.{nearest(column, table.columns)}"
        raise Declined("missing_driver", detail)
    years, values = table.integers("year").tolist(), table.numbers(column).tolist()
    stocks = table.text("stock") if table.has("stock") else [None] * len(table)
    found: dict[str | None, Yearly] = {}
    for row, (stock, year, value) in enumerate(zip(stocks, years, values, strict=True)):
        if stock == "":
            raise InputError(f"{table.where(row)}: the stock is blank. Name it, or delete the row.")
        if not np.isnan(value) and found.setdefault(stock, {}).setdefault(year, value) != value:
            raise InputError(
                f"{table.where(row)}: a second value of {column} for {year}. Keep one for each "
                "year, or add a `stock` column if they belong to different stocks."
            )
    return found


def _covariate_of(
    stock: StockData, covariate: dict[str | None, Yearly], source: Covariates
) -> tuple[Yearly, dict[str, Any]]:
    yearly = covariate.get(stock.id, covariate.get(None))
    if yearly is None:
        raise Declined("no_covariate", f"{source.path.name} has no value for this stock")
    unit = "own unit, centred" if source.centre else "own unit"
    return yearly, {"driver_series": "covariate", "driver_unit": unit}


def _line_up(stock: StockData, yearly: Yearly, settings: InteractionStudy) -> Region:
    pairs = stock.pairs()
    driver = np.array([yearly.get(year + settings.lag, np.nan) for year in pairs.years.tolist()])
    kept = np.isfinite(driver)
    spawners, recruits, driver = pairs.spawners[kept], pairs.recruits[kept], driver[kept]
    Region(pairs.years[kept], spawners, recruits, driver).check(settings.min_years)
    if settings.scale == "mean":
        spawners, recruits = spawners / spawners.mean(), recruits / recruits.mean()
        driver = driver if settings.covariates else driver / driver.mean()
    elif stock.info.get("spawner_unit") != "t":
        raise Declined("not_in_tonnes", f"its spawners are not a known weight. {OR_USE_MEANS}")
    elif not pairs.standardized:
        raise Declined("no_spr", f"its recruits cannot be put in tonnes. {OR_USE_MEANS}")
    elif "area_km2" not in stock.info:
        raise Declined("no_area", f"it has no area_km2. {OR_USE_MEANS}")
    if settings.covariates and settings.covariates.centre:
        driver = driver - driver.mean()
    return Region(pairs.years[kept], spawners, recruits, driver)
