"""How the report shows species interactions."""

from typing import get_args

import pandas as pd

from yearclass.analyses.interactions.settings import ModelName
from yearclass.report.presentation import Presentation, Question, Row

KINDS = {"p": "pooled", "u": "unpooled", "h": "hierarchical"}


class Shown(Presentation):
    words = {name: f"{KINDS[name[0]]} ({name})" for name in get_args(ModelName)} | {
        "half_t": "half-t",
        "inverse_wishart": "inverse-Wishart",
        "scaled_inverse_wishart": "scaled inverse-Wishart",
        "least_squares": "least squares",
        "meta_regression": "meta-regression",
        "leave_out": "leaving regions out",
        "measurement_error": "measurement error",
        "log_alpha": "ln α",
        "collinear_driver": "the driver cannot be told from the other terms",
        "high_pareto_k": "some left-out years are poorly approximated",
        "missing_driver": "the driver has too few years",
        "negative_predation": "predation is negative",
        "no_area": "it has no area",
        "no_covariate": "the covariate has no value for it",
        "no_hierarchical_model": "no hierarchical model was fitted",
        "no_partner": "it has no partner",
        "no_partner_area": "its partner has no area",
        "no_partner_biomass": "its partner has no biomass or spawners",
        "not_in_tonnes": "its spawners are not a known weight",
        "partner_excluded": "its partner is excluded",
        "partner_not_in_tonnes": "its partner is not a known weight",
        "product_of_partner": "a partner's error is not carried into a product",
        "no_position": "it has no position",
        "straight_line": "a series is a straight line in time",
        "prior_not_vague": "the prior holds a coefficient back",
        "sampler_failed": "the sampler failed",
        "saturated_limit": "predation is at its saturated limit",
        "too_few_regions": "too few regions",
        "too_many_regions": "too many regions",
        "unknown_partner": "its partner is in no source",
    }

    def question(self, finding: Row) -> Question | None:
        if pd.isna(finding["k"]):
            return None
        text = "In {study}, is survival associated with {finding}?"
        return Question(text, "in ln(R/S) a unit", "Positively", "Negatively")
