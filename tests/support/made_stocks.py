"""Small made-up stocks, and the database that they make."""

import zlib
from contextlib import suppress

import numpy as np

from yearclass.config.database import DatabaseSettings
from yearclass.errors import Declined
from yearclass.models.variability.fit import fit_variability, require_scatter
from yearclass.models.variability.series import scale_series
from yearclass.pooling.random_effects import pool_random_effects
from yearclass.sources.records import Stock
from yearclass.standardize.assemble import build_database

STATED = {"spawner_unit": "t", "recruit_unit": "thousands", "recruit_year": "year_class"}


def stock(name, /, spawners=None, recruits=None, biomass=None, first=2000, biology=None, **fields):
    """In tonnes and thousands, by year class, unless `fields` differ. None unstates a field."""
    length = len(next(each for each in (spawners, recruits, biomass) if each is not None))
    series = [
        np.full(length, np.nan) if each is None else np.array(each, float)
        for each in (spawners, recruits, biomass)
    ]
    stated = {key: value for key, value in (STATED | fields).items() if value is not None}
    years = first + np.arange(length)
    return Stock(name, f"{name}.csv", years, *series, stated, biology=biology)


def wandering(seed, years=40):
    """Spawners and recruits like an assessment's."""
    random = np.random.default_rng(zlib.crc32(str(seed).encode()))
    spawners = np.exp(random.normal(10, 1) + np.cumsum(random.normal(0, 0.15, years)))
    return spawners, spawners * np.exp(random.normal(0, 0.6, years))


def build(stocks, /, defaults=None, source_keep=(), **keys):
    """From a list of stocks, or from such lists by source name."""
    by_source = stocks if isinstance(stocks, dict) else {"mine": stocks}
    options = {"path": "unread", "defaults": defaults or {}, "keep": list(source_keep)}
    sources = dict.fromkeys(by_source, options)
    return build_database(by_source, DatabaseSettings.model_validate({"sources": sources, **keys}))


def pooled_eta1(database, selection=None):
    """The REML pool of each stock's Ricker REML estimate."""
    fits = []
    for data in database.select(selection):
        with suppress(Declined):
            require_scatter(series := scale_series(data.spawners, data.recruits))
            fits.append(fit_variability(series)["reml"])
    return pool_random_effects(*np.array([(f.eta1, f.eta1_se) for f in fits if f.ok]).T).estimate


def flags(database, name):
    return set(database[name].info["flags"].split(";")) - {""}


def reasons(database, name):
    return set(database.exclusions.loc[database.exclusions["stock"] == name, "reason"])


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
