"""The demo's closed-loop stocks, written as a scientist's own files would be."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from yearclass.arrays import Floats, Integers
from yearclass.home import resource
from yearclass.numerics.sphere import great_circle_km
from yearclass.numerics.streams import stream
from yearclass.simulate.climate import winter_warmth
from yearclass.simulate.closed_loop.ocean import Ocean, simulate_stocks
from yearclass.simulate.closed_loop.scenario import YEARS, Scenario
from yearclass.simulate.closed_loop.stocks import draw_stocks

FIRST_YEAR = 1960
SPAWNER_UNITS = {"t": 1.0, "thousand tonnes": 1e3}
RECRUIT_UNITS = {"thousands": 1e3, "millions": 1e6}
HEADERS = (("year", "spawners", "recruits", "biomass"), ("Year", "SSB", "Recruitment", "biomass"))
STATED = ("stock", "name", "species", "family", "recruit_age", "spr_f0", "area_km2")
PLACE = ("basin", "latitude", "longitude")
TRUE = ("log_alpha", "beta", "sigma", "rho", "eta1", "first_year")


@dataclass(frozen=True)
class SimulatedStock:
    sheet: dict[str, Any]
    truth: dict[str, float]  # beta is per t/km2, and first_year is the first that data inform
    years: Integers  # year classes
    spawners: Floats  # t
    recruits: Floats  # individuals
    biomass: Floats  # t


def write_database(folder: Path, seed: int, copies: int = 1) -> None:
    """Write stocks/ID.csv, stocks.csv and truth.csv: 80 entries, or that many times `copies`."""
    recipe = yaml.safe_load(resource("demo_species.yaml").read_text(encoding="utf-8"))
    stocks = [stock for copy in range(copies) for stock in _entries(recipe, seed, copy)]
    (folder / "stocks").mkdir(parents=True, exist_ok=True)
    for index, stock in enumerate(stocks):
        header = HEADERS[index // 12 % 2]
        _write_csv(folder / f"stocks/{stock.sheet['stock']}.csv", header, _rows(stock))
    _write_csv(folder / "stocks.csv", stocks[0].sheet, (it.sheet.values() for it in stocks))
    truths = ([it.sheet["stock"], *it.truth.values()] for it in stocks)
    _write_csv(folder / "truth.csv", ["stock", *stocks[0].truth], truths)


def _entries(recipe: dict[str, Any], seed: int, copy: int) -> Iterator[SimulatedStock]:
    random = stream(seed, "demo", copy)
    scenario = Scenario(**recipe["scenario"])
    stocks = _stocks(recipe, scenario, f"-{copy + 1}" if copy else "", random)
    cod, herring = (stocks["code"].to_numpy() == code for code in ("COD", "HER"))
    stocks["herring"] = ""
    stocks.loc[cod, "herring"] = stocks["stock"][herring].to_numpy()

    def run(shift: Floats) -> Ocean:
        return simulate_stocks(stocks, scenario, stream(seed, "demo", copy, "years"), shift)

    # Cod do not affect herring, so a first run with the same noise gives the herring they meet.
    shift = np.zeros((len(stocks), len(YEARS)))
    spawners = run(shift).series.pivot(index="year", columns="stock", values="true_spawners")
    spawners = spawners.reindex(YEARS).bfill()[stocks["herring"][cod]].to_numpy().T
    density = recipe["biomass_ratio"] * spawners / stocks["area_km2"].to_numpy()[herring, None]
    shift[cod] = _drift(recipe, random) + recipe["herring_effect"] * density
    shift[stocks["code"].to_numpy() == "HAD"] = recipe["warmth_effect"] * winter_warmth(seed)
    series = run(shift).series.set_index("stock")
    for row in stocks.to_dict("records"):
        stock = _filed(row, series.loc[row["stock"]], recipe["biomass_ratio"], random)
        yield _blemished(stock, row["code"], row["region"])
        if (row["code"], row["region"]) == ("PLE", 6):
            yield _earlier_assessment(stock, random)


def _stocks(
    recipe: dict[str, Any], scenario: Scenario, suffix: str, random: np.random.Generator
) -> pd.DataFrame:
    """The simulator's own draw of fisheries, with the recipe's species and places."""
    species = pd.DataFrame(recipe["species"])
    given = species.loc[species.index.repeat(species["stocks"])].reset_index(drop=True)
    region, count = given.groupby("code").cumcount(), len(given)
    given = given.join(pd.DataFrame(recipe["regions"], columns=[*PLACE, "area_km2"]), on=region)
    herring, number = given["code"] == "HER", region + 1
    unfished = np.where(herring, random.uniform(4, 10, count), random.lognormal(0, 0.5, count))
    return draw_stocks(replace(scenario, stocks=count), random).assign(
        **given[["code", "family", "recruit_age", "maturity_age", "area_km2", *PLACE]],
        stock="SIM-" + given["code"] + number.map("{:02d}".format) + suffix,
        name="Simulated " + given["name"] + " " + number.map(str) + suffix,
        species=given["name"] + suffix,
        region=region,
        mortality=1.2 / given["maturity_age"],
        spr_f0=[float(f"{it:.3g}") for it in given["spr_f0"] * random.lognormal(0, 0.15, count)],
        s_unfished=unfished * given["area_km2"],
        log_alpha=random.normal(given["log_alpha"], scenario.stock_sd),
        sigma=given["sigma"],
        depletion=random.uniform(recipe["depletion"][0], recipe["depletion"][1], count),
        fishery=random.choice(["one_way", "up_and_down"], count),
        made_years=given["made_years"].fillna(0).astype(int) * (region < 3),
        first_year=np.where(herring, FIRST_YEAR, random.integers(FIRST_YEAR, 1992, count)),
        last_year=YEARS[-1],
    )


def _drift(recipe: dict[str, Any], random: np.random.Generator) -> Floats:
    """One centred random walk per region, with steps that are more alike between neighbours."""
    north, east = np.array([region[1:3] for region in recipe["regions"]]).T
    factor = np.linalg.cholesky(np.exp(-great_circle_km(north, east) / recipe["drift_range_km"]))
    moving = YEARS >= FIRST_YEAR
    steps = recipe["drift_sd"] * factor @ random.normal(size=(len(north), len(YEARS))) * moving
    walks = steps.cumsum(axis=1)
    return walks - walks[:, moving].mean(axis=1, keepdims=True)


def _filed(
    row: dict[Any, Any], series: pd.DataFrame, biomass_ratio: float, random: np.random.Generator
) -> SimulatedStock:
    """One stock, in a scientist's choice of units and years."""
    sheet = {name: row[name] for name in (*STATED, *PLACE, "herring")} | {
        "spawner_unit": random.choice(list(SPAWNER_UNITS)),
        "recruit_unit": random.choice(list(RECRUIT_UNITS)),
        "biomass_unit": "t",
        "recruit_year": random.choice(["at_age", "year_class"]),
    }
    beta = row["log_alpha"] * row["area_km2"] / row["s_unfished"]
    truth = {name: (row | {"beta": beta})[name] for name in TRUE}
    years, spawners, recruits = (series[it].to_numpy() for it in ("year", "spawners", "recruits"))
    biomass = biomass_ratio * series["true_spawners"].to_numpy()
    return SimulatedStock(
        sheet, truth, years, spawners, recruits, biomass * random.lognormal(0, 0.1, len(years))
    )


def _earlier_assessment(stock: SimulatedStock, random: np.random.Generator) -> SimulatedStock:
    """The same population, as it was assessed six years before."""
    names = {"stock": stock.sheet["stock"] + "-OLD", "name": stock.sheet["name"] + ", earlier"}
    values = np.array([stock.spawners, stock.recruits, stock.biomass])[:, :-6]
    values *= random.lognormal(0, 0.02, values.shape)
    return SimulatedStock(stock.sheet | names, stock.truth, stock.years[:-6], *values)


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
