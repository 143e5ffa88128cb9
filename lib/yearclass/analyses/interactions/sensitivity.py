"""Refits that show how far the answer rests on the prior, on one region, or on exact data."""

import pandas as pd

from yearclass.analyses.interactions.fit import labels_of, sample_model
from yearclass.analyses.interactions.regions import Study
from yearclass.analyses.interactions.summaries import summarise
from yearclass.analyses.outcomes import Outcome
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.interactions.sampler import sample_interactions
from yearclass.pooling.interactions.structure import FEWEST_REGIONS, PRIORS

TABLE = "interaction_sensitivity"
ERROR_CVS = (0.0, 0.1, 0.3, 0.6)
ERROR_MODELS = ("u4", "h4")  # as in the thesis's appendix C.3
MOST_LEFT_OUT = 30  # refitting for every region would cost the square of their number
LEAVE_OUT_DRAWS = 2000


def check_sensitivity(outcome: Outcome, study: Study, selected: pd.DataFrame) -> None:
    """`selected` holds the estimates of the selected hierarchical model, if there is one."""
    for check in study.settings.sensitivity:
        with outcome.attempt(part=f"sensitivity ({check})"):
            if check == "measurement_error":
                _add_error(outcome, study)
            elif selected.empty:
                raise Declined("no_hierarchical_model", "none with the driver was fitted")
            elif check == "prior":
                _vary_prior(outcome, study, selected)
            else:
                _leave_out(outcome, study, selected)


def _vary_prior(outcome: Outcome, study: Study, selected: pd.DataFrame) -> None:
    model = selected["model"].iloc[0]
    for prior in PRIORS:
        rows = selected
        if prior != study.settings.prior:
            rows = summarise(sample_model(study, model, prior).parameters, study)
        outcome.add(TABLE, rows.assign(**labels_of(study, model, prior), check="prior"))


def _leave_out(outcome: Outcome, study: Study, selected: pd.DataFrame) -> None:
    model, prior = selected["model"].iloc[0], study.settings.prior
    if len(study.regions) <= FEWEST_REGIONS:
        raise Declined("too_few_regions", f"leaving one out needs {FEWEST_REGIONS + 1}")
    # A region pulls on the overall mean in proportion to its distance from it.
    rows = selected[selected["parameter"] == "gamma"]
    gamma = rows.pivot(index="stock", columns="driver", values="mean")
    stocks = ((gamma - gamma.mean()) / gamma.std()).abs().max(axis=1).nlargest(MOST_LEFT_OUT).index
    if len(stocks) < len(gamma):
        detail = f"only the {len(stocks)} regions furthest from the mean were left out in turn"
        outcome.exclude(None, "too_many_regions", f"sensitivity (leave_out): {detail}")
    labels, draws = labels_of(study, model, prior), min(study.draws, LEAVE_OUT_DRAWS)
    for stock in stocks:
        rest = [region for other, region in study.regions.items() if other != stock]
        rng = stream(study.seed, "interactions", *labels.values(), "leave_out", stock)
        found = sample_interactions(rest, model, rng, prior=prior, draws=draws).parameters
        rows = summarise({name: it for name, it in found.items() if it.ndim == 2}, study)
        outcome.add(TABLE, rows.assign(**labels, check="leave_out", left_out=stock))


def _add_error(outcome: Outcome, study: Study) -> None:
    effects = study.settings.effects.values()
    exact = [at for at, factors in enumerate(effects) if set(factors) <= set(study.covariates)]
    if any(len(factors) > 1 and at not in exact for at, factors in enumerate(effects)):
        raise Declined("product_of_partner", "a partner's error is not carried into its product")
    for model in ERROR_MODELS:
        labels = labels_of(study, model, study.settings.prior)
        with outcome.attempt(part=f"sensitivity (measurement_error), {model}"):
            for cv in ERROR_CVS:
                posterior = sample_interactions(
                    list(study.regions.values()),
                    model,
                    stream(study.seed, "interactions", *labels.values(), "cv", str(cv)),
                    prior=study.settings.prior,
                    draws=study.draws,
                    error_cv=cv,
                    exact_drivers=exact,
                )
                rows = summarise(posterior.parameters, study)
                outcome.add(TABLE, rows.assign(**labels, check="measurement_error", cv=cv))
