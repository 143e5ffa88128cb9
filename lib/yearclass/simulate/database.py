"""A simulated stock database with known truth, written as a scientist's own files would be."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from yearclass.arrays import Floats, Integers
from yearclass.home import resource
from yearclass.numerics.sphere import great_circle_km
from yearclass.numerics.streams import stream

YEARS = np.arange(1960, 2021)
SPAWNER_UNITS = {"t": 1.0, "thousand tonnes": 1e3}
RECRUIT_UNITS = {"thousands": 1e3, "millions": 1e6}
HEADERS = (("year", "spawners", "recruits", "biomass"), ("Year", "SSB", "Recruitment", "biomass"))


@dataclass(frozen=True)
class SimulatedStock:
    """ln(R SPR / S) = log_alpha + shift(t) - beta S + e, with var(e) = exp(eta0 + eta1 S / max S).

    S is in t/km2. Spawners follow a fishing history that does not depend on recruitment.
    """

    sheet: dict[str, Any]
    truth: dict[str, float]
    years: Integers  # year classes
    spawners: Floats  # t
    recruits: Floats  # individuals
    biomass: Floats  # t


def write_database(folder: Path, seed: int, copies: int = 1) -> None:
    """Write stocks/ID.csv, stocks.csv and truth.csv: 80 stocks, or that many times `copies`."""
    recipe = yaml.safe_load(resource("demo_species.yaml").read_text(encoding="utf-8"))
    stocks = [stock for copy in range(copies) for stock in _ocean(recipe, seed, copy)]
    (folder / "stocks").mkdir(parents=True, exist_ok=True)
    for index, stock in enumerate(stocks):
        _write_csv(folder / f"stocks/{stock.sheet['stock']}.csv", HEADERS[index % 2], _rows(stock))
    _write_csv(folder / "stocks.csv", stocks[0].sheet, (it.sheet.values() for it in stocks))
    truths = ([it.sheet["stock"], *it.truth.values()] for it in stocks)
    _write_csv(folder / "truth.csv", ["stock", *stocks[0].truth], truths)


def _ocean(recipe: dict[str, Any], seed: int, copy: int) -> Iterator[SimulatedStock]:
    cod, herring, *others = recipe["species"]
    drift = _drift(recipe, stream(seed, "drift", copy))
    for region in range(cod["stocks"]):
        partner = _stock(recipe, herring, region, copy, seed, first_year=YEARS[0])
        density = partner.biomass / partner.sheet["area_km2"]
        shift = drift[region] + recipe["herring_effect"] * density
        stock = _stock(recipe, cod, region, copy, seed, shift)
        yield replace(stock, sheet=stock.sheet | {"herring": partner.sheet["stock"]})
        yield partner
    for species in others:
        for region in range(species["stocks"]):
            yield _blemished(_stock(recipe, species, region, copy, seed), species["code"], region)


def _drift(recipe: dict[str, Any], random: np.random.Generator) -> Floats:
    """One centred random walk per region, with steps that are more alike between neighbours."""
    north, east = np.array([region[1:3] for region in recipe["regions"]]).T
    distance = great_circle_km(north, east)
    factor = np.linalg.cholesky(np.exp(-distance / recipe["drift_range_km"]))
    walks = (recipe["drift_sd"] * factor @ random.normal(size=(len(north), len(YEARS)))).cumsum(1)
    return walks - walks.mean(axis=1, keepdims=True)


def _stock(
    recipe: dict[str, Any],
    species: dict[str, Any],
    region: int,
    copy: int,
    seed: int,
    shift: Floats | float = 0.0,
    first_year: int | None = None,
) -> SimulatedStock:
    suffix = f"-{copy + 1}" if copy else ""
    stock = f"SIM-{species['code']}{region + 1:02d}{suffix}"
    random = stream(seed, "stock", stock)
    basin, latitude, longitude, area = recipe["regions"][region]
    kept = (first_year or random.integers(1960, 1992)) <= YEARS
    peak = random.uniform(4, 10) if species["code"] == "HER" else random.lognormal(0, 0.5)
    density = peak * _fishing_history(random, kept.sum())
    log_alpha = random.normal(species["log_alpha"], recipe["stock_sd"])
    beta = log_alpha / (peak * random.uniform(1, 1.8))
    noise = np.exp((species["eta0"] + recipe["eta1"] * density / peak) / 2)
    log_survival = log_alpha + np.broadcast_to(shift, kept.shape)[kept] - beta * density
    spr_f0 = float(f"{species['spr_f0'] * random.lognormal(0, 0.15):.3g}")
    spawners = density * area
    sheet = {
        "stock": stock,
        "name": f"Simulated {species['name']} {region + 1}{suffix}",
        "species": species["name"] + suffix,
        "family": species["family"],
        "spawner_unit": random.choice(list(SPAWNER_UNITS)),
        "recruit_unit": random.choice(list(RECRUIT_UNITS)),
        "biomass_unit": "t",
        "recruit_age": species["age"],
        "recruit_year": random.choice(["at_age", "year_class"]),
        "spr_f0": spr_f0,
        "area_km2": area,
        "latitude": latitude,
        "longitude": longitude,
        "basin": basin,
        "herring": "",
    }
    return SimulatedStock(
        sheet,
        {"log_alpha": log_alpha, "beta": beta, "eta0": species["eta0"], "eta1": recipe["eta1"]},
        YEARS[kept],
        spawners,
        spawners * np.exp(random.normal(log_survival, noise)) / (spr_f0 / 1e3),
        spawners * random.lognormal(0.4, 0.1, len(spawners)),
    )


def _fishing_history(random: np.random.Generator, years: int) -> Floats:
    """Spawners relative to their peak: slow swings between abundance and depletion."""
    turns = np.linspace(0, 1, years)[:, None] * random.uniform([0.5, 1.5], [1.2, 3.5])
    swings = np.cos(2 * np.pi * (turns + random.random(2))) @ [1, 0.6]
    swings += random.normal(0, 0.12, years)
    return random.uniform(5.5, 18) ** ((swings - swings.max()) / np.ptp(swings))


def _blemished(stock: SimulatedStock, code: str, region: int) -> SimulatedStock:
    """A few stocks have the faults of real files, for the run to account for."""
    sheet, spawners, recruits = dict(stock.sheet), stock.spawners.copy(), stock.recruits.copy()
    match code, region:
        case "RED", 5:
            recruits[:-6] = spawners[:-6] = np.nan
        case "RED", 4:
            sheet["recruit_year"] = ""
        case "HKE", 5:
            sheet["recruit_unit"] = ""
        case "HKE", 4:
            sheet["spr_f0"] = sheet["area_km2"] = ""
        case "SPR", 3:
            recruits[4] = 0
        case _, 2:
            recruits[8:11] = np.nan
    return replace(stock, sheet=sheet, spawners=spawners, recruits=recruits)


def _rows(stock: SimulatedStock) -> Iterator[list[Any]]:
    """The stock in its own units, with recruits beside the year in which they were counted."""
    sheet = stock.sheet
    lag = sheet["recruit_age"] if sheet["recruit_year"] == "at_age" else 0
    table = np.full((len(stock.years) + lag, 3), np.nan)
    table[: len(stock.years), 0] = stock.spawners / SPAWNER_UNITS[sheet["spawner_unit"]]
    table[lag:, 1] = stock.recruits / RECRUIT_UNITS.get(sheet["recruit_unit"], 1e3)
    table[: len(stock.years), 2] = stock.biomass
    for year, values in enumerate(table.tolist(), start=stock.years[0]):
        yield [year, *("NA" if np.isnan(value) else f"{value:.7g}" for value in values)]


def _write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
