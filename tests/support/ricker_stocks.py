"""Small Ricker databases with known truth, and the tables that analyses publish from them."""

import numpy as np
import pandas as pd

from yearclass.analyses.catalog import schemas_of
from yearclass.database import Database
from yearclass.tables import core
from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table

MEAN, FAMILY_SD, SPECIES_SD, STOCK_SD = 2.0, 0.4, 0.5, 0.35
CAPACITY = 5.0  # t/km2


def ricker_database(count=24, seed=0, years=25):
    """Four stocks to a species and three species to a family, with an SPR of 1 t and 100 km2."""
    rng, number = np.random.default_rng(seed), np.arange(count)
    log_alpha = MEAN + rng.normal(0, STOCK_SD, count)
    log_alpha += rng.normal(0, SPECIES_SD, count)[number // 4]
    log_alpha += rng.normal(0, FAMILY_SD, count)[number // 12]
    stocks = pd.DataFrame(
        {
            "stock": [f"s{i:04}" for i in number],
            "species": [f"species {i // 4}" for i in number],
            "family": [f"family {i // 12}" for i in number],
            "spawner_unit": "t",
            "area_km2": 100.0,
            "latitude": rng.uniform(35, 70, count),
            "true_log_alpha": log_alpha,
            "selected": True,
        }
    )
    spawners = CAPACITY * rng.uniform(0.05, 1, (count, years))
    noise = rng.normal(0, rng.uniform(0.3, 0.7, (count, 1)), spawners.shape)
    recruits = spawners * np.exp(log_alpha[:, None] * (1 - spawners / CAPACITY) + noise)
    series = pd.DataFrame(
        {
            "stock": stocks["stock"].repeat(years).to_numpy(),
            "year": np.tile(1980 + np.arange(years), count),
            "spawners": 100 * spawners.ravel(),
            "recruits": 100 * recruits.ravel(),
            "biomass": np.nan,
            "spawners_std": spawners.ravel(),
            "recruits_std": recruits.ravel(),
        }
    )
    return Database(stocks, series)


def publish(folder, analysis, tables):
    """Write an analysis's tables as the workflow would, and open the folder."""
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    for schema in (*(core.TABLES if analysis == "core" else schemas_of(analysis)), EXCLUSIONS):
        write_table(tables.get(schema.name, pd.DataFrame()), schema, folder / "tables", False)
    return Results(folder)


def publish_database(folder, database):
    stocks = database.stocks.drop(columns="selected")
    return publish(folder, "core", {"stocks": stocks, "series": database.series})
