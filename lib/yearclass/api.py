"""The public Python API, described in docs/api.md. All other modules are internal."""

from pathlib import Path

from yearclass.database import Database
from yearclass.errors import Declined, InputError
from yearclass.models.curves.fit import fit_curve
from yearclass.models.curves.forms import Curve
from yearclass.models.predation import (
    fit_predation,
    hyperbolic_predation,
    linear_predation,
    ratio_predation,
)
from yearclass.models.productivity.fit import fit_productivity
from yearclass.models.reference_points import reference_points
from yearclass.models.spr import spawners_per_recruit
from yearclass.models.variability.fit import fit_variability
from yearclass.models.variability.series import scale_series
from yearclass.models.variability.theory import (
    delta_variance,
    exact_ricker_variance,
    mean_survival,
    variance_sensitivity,
)
from yearclass.pooling.influence import leave_one_out
from yearclass.pooling.meta_regression import compare_groups, meta_regress
from yearclass.pooling.random_effects import pool_inverse_variance, pool_random_effects, shrink
from yearclass.pooling.two_level import pool_two_level
from yearclass.standardize.assemble import read_database
from yearclass.tables.results import Results
from yearclass.workflow.startup import open_config

__all__ = [
    "Curve",
    "Declined",
    "InputError",
    "Results",
    "compare_groups",
    "delta_variance",
    "exact_ricker_variance",
    "fit_curve",
    "fit_predation",
    "fit_productivity",
    "fit_variability",
    "hyperbolic_predation",
    "leave_one_out",
    "linear_predation",
    "load_stocks",
    "mean_survival",
    "meta_regress",
    "pool_inverse_variance",
    "pool_random_effects",
    "pool_two_level",
    "ratio_predation",
    "reference_points",
    "scale_series",
    "shrink",
    "spawners_per_recruit",
    "variance_sensitivity",
]


def load_stocks(config: str | Path) -> Database:
    """The stocks that a config file selects, read and standardized as a run would."""
    settings = open_config(Path(config))
    if not settings.sources:
        raise InputError(f"{config} has no stocks. Add a `sources:` section.")
    tables = read_database(settings.database).selected_tables()
    return Database(**tables | {"stocks": tables["stocks"].assign(selected=True)})
