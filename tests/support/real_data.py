"""Other people's data and reference results, read in place and never copied into the project."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("YEARCLASS_REFERENCE", ROOT.parent / "shared")).resolve()


def database_from(**keys):
    """The database that these top-level config keys describe."""
    from yearclass.config.database import DatabaseSettings
    from yearclass.standardize.assemble import read_database

    return read_database(DatabaseSettings.model_validate(keys))


def myers_database():
    """With every year, as the thesis used them."""
    source = {"format": "myers", "path": SHARED / "data/myers", "keep": ["model_recruits"]}
    return database_from(sources={"myers": source})


def north_atlantic_database():
    folder = SHARED / "data/north_atlantic"
    return database_from(
        sources={"atlantic": {"format": "table", "path": folder / "series.csv"}},
        stock_sheet=folder / "stocks.csv",
    )
