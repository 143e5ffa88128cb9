"""A study's last step: test its drivers, and rank and check its models."""

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.effects import weigh_drivers
from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.regressions import regress_coefficients
from yearclass.analyses.interactions.sensitivity import check_sensitivity
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.database import Database
from yearclass.models.predation import fit_predation
from yearclass.pooling.interactions.structure import MODELS, Region


def review_study(
    database: Database, settings: InteractionStudy, name: str, fits: Parts, seed: int
) -> Tables:
    """All the study's tables, given the joined tables of its models."""
    outcome = Outcome("interactions", name)
    study = gather(database, settings, outcome, name, seed)
    weigh_drivers(outcome, study, database.stocks)
    for table, rows in fits.items():
        if len(rows) and table != "interaction_models":
            outcome.add(table, rows)
    for stock, region in study.regions.items():
        for index, driver in enumerate(settings.effects):
            rows = _series(region, index).assign(study=name, stock=stock, driver_name=driver)
            outcome.add("interaction_series", rows)
        if len(settings.effects) == 1 and not study.covariates:
            with outcome.attempt(stock, "predation forms"):
                forms = _predation(region)
                outcome.add("interaction_predation", forms.assign(study=name, stock=stock))
    models = fits["interaction_models"].assign(selected=False)
    if (models["status"] == "ok").any():
        models = _featured(_ranked(models, fits["interaction_loo"]))
        estimates = fits["interaction_estimates"]
        regress_coefficients(outcome, study, estimates, database.stocks)
        selected = estimates["model"].isin(models["model"][models["selected"]])
        check_sensitivity(outcome, study, estimates[selected])
    outcome.add("interaction_models", models)
    return outcome.tables()


def _series(region: Region, index: int) -> pd.DataFrame:
    survival, driver = region.partial_residuals(index)
    observed = {"spawners": region.spawners, "recruits": region.recruits}
    observed["driver"] = region.drivers[:, index]
    residuals = {"survival_residual": survival, "driver_residual": driver}
    return pd.DataFrame({"year": region.years} | observed | residuals)


def _predation(region: Region) -> pd.DataFrame:
    fits = fit_predation(region.spawners, region.recruits, region.drivers[:, 0])
    rows = pd.DataFrame([vars(fit) | {"flags": ";".join(fit.flags)} for fit in fits])
    support = np.exp((rows["aicc"].min() - rows["aicc"]) / 2)
    return rows.assign(weight=support / support.sum(), status="ok")


def _ranked(models: pd.DataFrame, loo: pd.DataFrame) -> pd.DataFrame:
    pointwise = loo.pivot(index=["stock", "year"], columns="model", values="elpd_loo")
    shortfall = pointwise.rsub(pointwise[pointwise.sum().idxmax()], axis=0)
    return models.assign(
        delta_dic=models["dic"] - models["dic"].min(),
        delta_elpd=models["model"].map(shortfall.sum()),
        delta_elpd_se=models["model"].map(shortfall.std(ddof=0) * np.sqrt(len(shortfall))),
    )


def _featured(models: pd.DataFrame) -> pd.DataFrame:
    """Mark the columns of the thesis's Table 5.3: the lowest DIC of each kind with the driver.

    A model that allows for spawners comes before one that does not, and a hierarchical one
    before an unpooled one.
    """
    dic = models[models["status"] == "ok"].set_index("model")["dic"]
    candidates = sorted(
        (name for name in dic.index if "gamma" in MODELS[name].terms and name[0] != "p"),
        key=lambda name: (name[0] != "h", "beta" not in MODELS[name].terms, dic[name]),
    )
    best: dict[str, str] = {}
    for name in candidates:
        best.setdefault("autocorrelated" if MODELS[name].phi else MODELS[name].pooling, name)
    return models.assign(
        featured=models["model"].map({name: kind for kind, name in best.items()}),
        selected=models["model"].isin([name for name in candidates if name[0] == "h"][:1]),
    )
