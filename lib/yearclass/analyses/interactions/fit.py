"""One model of one study."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.regions import Study, gather
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.interactions.summaries import densities, summarise
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.arrays import Floats
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.numerics.psis import RELIABLE_K
from yearclass.numerics.streams import stream
from yearclass.pooling.interactions.criteria import score_interactions
from yearclass.pooling.interactions.sampler import THESIS_PRIORS, Posterior, sample_interactions
from yearclass.pooling.interactions.structure import MODELS, TERMS, Model


@dataclass(frozen=True)
class ModelFit:
    tables: Tables
    # What the file of draws holds. A declined model has no draws, and its notes say why.
    groups: dict[str, dict[str, Floats]]
    stocks: list[str]
    notes: dict[str, str]


def fit_model(
    database: Database, settings: InteractionStudy, name: str, model: str, seed: int
) -> ModelFit:
    # The study's review records the stocks that were left out, once for all its models.
    study = gather(database, settings, Outcome("interactions"), name, seed)
    outcome, form = Outcome("interactions", name), MODELS[model].with_drivers(len(study.gammas))
    labels = labels_of(study, model, settings.prior)
    groups: dict[str, dict[str, Floats]] = {"posterior": {}}
    row: dict[str, Any] = {}
    with outcome.attempt(part=model):
        if not study.regions:
            raise Declined("too_few_regions", "no stock can be used")
        posterior = sample_model(study, model, settings.prior)
        row = _record(outcome, study, posterior, labels)
        groups = {"posterior": posterior.parameters}
        groups["sample_stats"] = {"deviance": posterior.deviance}
    row = row or {"status": "failed", "flags": outcome.tables()["exclusions"]["reason"].iloc[0]}
    row |= {"terms": " + ".join(form.terms), "errors": _errors(form), "regions": len(study.regions)}
    outcome.add("interaction_models", labels | row)
    notes = labels | {"status": row["status"], "flags": row["flags"]} | study.gammas
    return ModelFit(outcome.tables(), groups, list(study.regions), notes)


def sample_model(study: Study, model: str, prior: str) -> Posterior:
    rng = stream(study.seed, "interactions", *labels_of(study, model, prior).values())
    regions = list(study.regions.values())
    return sample_interactions(regions, model, rng, prior=prior, draws=study.draws)


def labels_of(study: Study, model: str, prior: str) -> dict[str, str]:
    hierarchical = MODELS[model].pooling == "hierarchical"
    return {"study": study.name, "model": model, "prior": prior if hierarchical else "flat"}


def _errors(model: Model) -> str:
    return f"{model.sigma} sigma, " + (f"{model.phi} phi" if model.phi else "independent")


def _record(
    outcome: Outcome, study: Study, posterior: Posterior, labels: dict[str, str]
) -> dict[str, Any]:
    """Add the model's estimates, densities and predictions, and return its own row."""
    stocks, regions = list(study.regions), list(study.regions.values())
    estimates = summarise(posterior.parameters, study)
    outcome.add("interaction_estimates", estimates.assign(**labels))
    for gamma, driver in study.gammas.items():
        for name in (gamma, f"mu_{gamma}"):
            if name in posterior.parameters:
                shapes = densities(posterior.parameters[name], stocks)
                outcome.add("interaction_densities", shapes.assign(**labels, driver=driver))
    criteria = score_interactions(regions, posterior)
    loo = criteria.loo
    pointwise = {
        "stock": np.repeat(stocks, [len(region.years) for region in regions]),
        "year": np.concatenate([region.years for region in regions]),
        "elpd_loo": loo.elpd,
        "pareto_k": loo.pareto_k,
    }
    outcome.add("interaction_loo", pd.DataFrame(labels | pointwise))
    coefficients = estimates[estimates["parameter"].isin(TERMS)]
    reach = coefficients[["ci_low", "ci_high"]].abs().to_numpy().max()
    unreliable = int((loo.pareto_k > RELIABLE_K).sum())
    flags = {
        "not_converged": (estimates["flags"] != "").any(),
        "prior_not_vague": reach > THESIS_PRIORS.coefficient_sd,
        "high_pareto_k": unreliable > 0,
    }
    return {
        "n": len(loo.elpd),
        "mean_deviance": criteria.mean_deviance,
        "p_v": criteria.p_v,
        "dic": criteria.dic,
        "elpd_loo": loo.elpd.sum(),
        "elpd_loo_se": np.sqrt(len(loo.elpd) * loo.elpd.var()),
        "p_loo": loo.penalty.sum(),
        "high_pareto_k": unreliable,
        "draws": posterior.deviance.size,
        "max_r_hat": estimates["r_hat"].max(skipna=False),
        "min_ess": estimates[["ess_bulk", "ess_tail"]].to_numpy().min(),
        "status": "ok",
        "flags": ";".join(flag for flag, raised in flags.items() if raised),
    }
