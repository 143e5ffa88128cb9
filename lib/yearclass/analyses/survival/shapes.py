"""A fitted model's smooths, surfaces and threshold profile, as rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from yearclass.arrays import Integers
from yearclass.models.survival.gams import Columns, Profile, SurvivalFit
from yearclass.numerics.intervals import critical_value

EFFECT_POINTS, SURFACE_POINTS = 40, 25


def effects(model: SurvivalFit, columns: Columns) -> Iterator[dict[str, Any]]:
    fit, structure = model.fit, model.structure
    above = structure.above(columns)
    for term, block in zip(structure.terms, structure.slices, strict=True):
        seen = term.argument(columns)
        rows = np.zeros((EFFECT_POINTS, len(fit.coefficients)))
        if term.regime is not None:
            seen = seen[above == (term.regime == "above")]
            rows[:, :2] = 1, term.regime == "above"
        grid = np.linspace(seen.min(), seen.max(), EFFECT_POINTS)
        rows[:, block] = term.spline.basis(grid)
        effect = rows @ fit.coefficients
        margin = critical_value(fit.n - fit.edf) * fit.standard_errors(rows)
        interval = {"ci_low": effect - margin, "ci_high": effect + margin}
        yield {"term": term.name, "regime": term.regime, "value": grid, "effect": effect} | interval


def surfaces(model: SurvivalFit, columns: Columns) -> Iterator[dict[str, Any]]:
    """Density against each threshold covariate, or else the stage's first two covariates."""
    stage = model.structure.stage
    for other in stage.threshold or stage.covariates[1:2]:
        pair = stage.covariates[0], other
        axes = [np.linspace(columns[n].min(), columns[n].max(), SURFACE_POINTS) for n in pair]
        x, y = (grid.ravel() for grid in np.meshgrid(*axes))
        grid = {name: np.full(len(x), values.mean()) for name, values in columns.items()}
        expected, _ = model.predict(grid | {pair[0]: x, other: y})
        yield {"x_name": pair[0], "y_name": other, "x": x, "y": y, "log_survival": expected}


def threshold_columns(profile: Profile) -> dict[str, Any]:
    lines = profile.thresholds
    weights = {f"weight_{i + 1}": column for i, column in enumerate(lines.weights.T)}
    return weights | {"threshold": lines.levels, "n_above": profile.n_above}


def profile_columns(profile: Profile, years: Integers) -> dict[str, Any]:
    defining = dict(zip(("year_a", "year_b"), years[profile.thresholds.rows.T], strict=False))
    return (
        defining
        | threshold_columns(profile)
        | {"gcv": np.where(np.isfinite(profile.gcv), profile.gcv, np.nan), "edf": profile.edf}
        | {"selected": np.arange(len(profile.gcv)) == profile.best}
    )
