"""Two published counts: of the Celtic Seas' changing stocks, and of what drives RAM's."""

import pandas as pd
import pytest

from support.real_data import database_from
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.stocks import fit_stocks
from yearclass.models.curves.fit import checked_series
from yearclass.models.regimes.drivers import classify


def test_a_time_varying_model_has_the_lowest_aic_in_22_of_28_celtic_seas_stocks(shared):
    folder = shared / "data/celtic_seas"
    source = {
        "path": folder / "SR_CSEdata_c.csv",
        "defaults": {"recruit_year": "year_class"},
        "keep": ["model_recruits"],
    }
    models = ["level_a", "level_b", "level_ab"]
    settings = ProductivitySettings(models=models, forecast_years=0, null_replicates=99)
    fits = fit_stocks(database_from(sources={"celtic": source}), settings, 1)["productivity_fits"]
    aic = fits.pivot(index="stock", columns="model", values="aic")
    theirs = pd.read_csv(folder / "data_llres.csv", index_col="stock").loc[aic.index]
    varying = aic.idxmin(axis=1) != "constant"
    assert (varying.sum(), len(varying)) == (22, 28)
    assert varying.equals(theirs.filter(like="AICtv").min(axis=1) < theirs["AICti"])
    gained = (aic["constant"] - aic["level_a"]).to_numpy()
    assert gained == pytest.approx(theirs["AICti"] - theirs["AICtv"], abs=0.01)


def test_the_classes_are_those_of_sellinger_and_others(shared):
    folder = shared / "data/ram_v4"
    source = {
        "files": {name: folder / f"{name}.csv" for name in ("spawners", "recruits")},
        "defaults": {"spawner_unit": "t", "recruit_unit": "fish", "recruit_year": "year_class"},
    }
    database = database_from(sources={"ram": source}, stock_sheet=folder / "authors_choices.csv")
    theirs = pd.read_csv(folder / "authors_choices.csv", index_col="stock")["driver"].dropna()
    pairs = (database[stock].pairs() for stock in theirs.index)
    ours = [classify(checked_series(it.years, it.spawners, it.recruits)).driver for it in pairs]
    assert len(theirs) > 200
    assert (theirs == ours).mean() >= 0.93
