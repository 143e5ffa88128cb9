"""Every model of every stage of a study, and the simulation through the stages."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.study_columns import listed
from yearclass.analyses.survival import shapes
from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.analyses.survival.stages import StageTable, read_stages
from yearclass.arrays import Floats
from yearclass.database import Database
from yearclass.errors import Declined
from yearclass.models.survival.chain import simulate_stages
from yearclass.models.survival.gams import Model, SurvivalFit, fit_survival, leave_one_out
from yearclass.models.survival.term_tests import term_tests
from yearclass.numerics.streams import stream

Row = dict[str, Any]


def run_study(
    name: str, study: SurvivalStudy, seed: int, database: Database | None = None
) -> Tables:
    outcome = Outcome("survival", name)
    with outcome.attempt():
        table = read_stages(study, database)
        fits = [
            _fit_stage(outcome, table, number, response, study.genuine_cv)
            for number, response in enumerate(table.stages, 1)
        ]
        with outcome.attempt(part="simulation"):
            _simulate(outcome, table, fits, study.simulations, seed)
    return outcome.tables()


def _fit_stage(
    outcome: Outcome, table: StageTable, number: int, response: str, cross_validate: bool
) -> dict[Model, SurvivalFit]:
    """A model that is declined gets a failed row, and the others still run."""
    stage, used = table.stages[response], table.used(response)
    if (lacking := ~used & ~table.holdout).any():
        outcome.exclude(None, "incomplete_rows", f"{response}: {listed(table.years[lacking])}")
    columns = {name: table.columns[name][used] for name in stage.covariates}
    y = table.columns[response][used]
    fits, rows, errors = {}, {}, {}
    refusals: dict[tuple[str, str], list[str]] = {}
    for model in stage.models:
        names = {"study": outcome.study, "stage": number, "model": model}
        row = rows[model] = names | {"response": response, "n": len(y)}
        row |= dict(zip(("covariate_1", "covariate_2"), stage.threshold, strict=False))
        try:
            fit = fits[model] = fit_survival(model, stage, columns, y)
        except Declined as refusal:
            refusals.setdefault((refusal.reason, refusal.detail), []).append(model)
            row |= {"status": "failed", "flags": refusal.reason}
            continue
        flags, predicted = _flags(fit), np.full(len(y), np.nan)
        if cross_validate:
            try:
                predicted = leave_one_out(model, stage, columns, y)
                errors[model] = (predicted - y) ** 2
                if errors[model].max() > errors[model].sum() / 2:
                    flags.append("cv_dominated_by_one_year")
            except Declined as refusal:
                flags.append("cv_failed")
                refusals.setdefault(("cv_failed", f"in one fold, {refusal}"), []).append(model)
        row |= _summary(fit, y) | {"status": "ok", "flags": ";".join(flags)}
        outcome.add("survival_terms", [names | asdict(test) for test in term_tests(fit)])
        outcome.add(
            "survival_fitted", pd.DataFrame(names | _fitted(table, response, fit, predicted))
        )
        for kind, build in (("effects", shapes.effects), ("surfaces", shapes.surfaces)):
            for piece in build(fit, columns):
                outcome.add(f"survival_{kind}", pd.DataFrame(names | piece))
        if fit.profile is not None:
            profile = pd.DataFrame(shapes.profile_columns(fit.profile, table.years[used]))
            outcome.add("survival_thresholds", profile.assign(study=outcome.study, stage=number))
    for model, squares in errors.items():
        lowest = squares.mean() == min(other.mean() for other in errors.values())
        rows[model] |= {"genuine_cv": squares.mean(), "selected": lowest}
        if model != "additive" and "additive" in errors:
            gap = squares - errors["additive"]
            se = gap.std(ddof=1) / np.sqrt(len(gap))
            rows[model] |= {"cv_difference": gap.mean(), "cv_difference_se": se}
    outcome.add("survival_fits", rows.values())
    for (reason, detail), models in refusals.items():
        outcome.exclude(None, reason, f"{response}, {' and '.join(models)}: {detail}")
    return fits


def _summary(model: SurvivalFit, y: Floats) -> Row:
    fit = model.fit
    row = {"gcv": fit.gcv, "edf": fit.edf, "sigma": fit.scale**0.5}
    row["r2"] = 1 - fit.rss / (len(y) * float(y.var()))
    if model.profile is not None:
        columns = shapes.threshold_columns(model.profile)
        row |= {name: values[model.profile.best] for name, values in columns.items()}
    return row


def _flags(model: SurvivalFit) -> list[str]:
    flags = ["few_rows_per_edf"] if model.fit.n < 2 * model.fit.edf else []
    if (profile := model.profile) is not None:
        smaller = min(profile.n_above[profile.best], model.fit.n - profile.n_above[profile.best])
        if smaller - 1 < model.structure.stage.min_regime_share * model.fit.n - 1e-9:
            flags.append("threshold_at_limit")
    return flags


def _fitted(table: StageTable, response: str, model: SurvivalFit, cross_validated: Floats) -> Row:
    stage, known = table.stages[response], table.predictable(response)
    columns = {name: values[known] for name, values in table.columns.items()}
    used = table.used(response)[known]
    fitted, se = model.predict(columns)
    left_out = np.full(len(used), np.nan)
    left_out[used] = cross_validated
    above = model.structure.above(columns)
    return {f"value_{i}": columns[name] for i, name in enumerate(stage.threshold, 1)} | {
        "year": table.years[known],
        "held_out": ~used,
        "density": np.nan if stage.density is None else columns[stage.density],
        "regime": None if above is None else np.where(above, "above", "below"),
        "observed": columns[response],
        "fitted": fitted,
        "se": se,
        "cross_validated": left_out,
    }


def _simulate(
    outcome: Outcome,
    table: StageTable,
    fits: list[dict[Model, SurvivalFit]],
    replicates: int,
    seed: int,
) -> None:
    """A stage without threshold covariates lends its additive fit to all three chains."""
    start, *ends = table.log_abundances()
    stages = list(table.stages.values())
    held_out = ~np.logical_or.accumulate([table.used(response) for response in table.stages])
    for model in max((stage.models for stage in stages), key=len):
        chain = []
        for stage, fitted in zip(stages, fits, strict=True):
            if (link := fitted.get(model if stage.threshold else "additive")) is None:
                break
            chain.append(link)
        rng = stream(seed, "survival", str(outcome.study))
        simulated = simulate_stages(chain, start, table.columns, replicates, rng)
        for index in range(len(chain)):
            names = {"study": outcome.study, "stage": index + 1, "model": model}
            values = {
                "year": table.years,
                "held_out": held_out[index],
                "observed": ends[index],
                "simulated_mean": simulated.mean[index],
                "simulated_low": simulated.low[index],
                "simulated_high": simulated.high[index],
            }
            frame = pd.DataFrame(names | values).dropna(subset="simulated_mean")
            outcome.add("survival_simulation", frame)
            for held, years in frame.dropna(subset="observed").groupby("held_out"):
                outcome.add("survival_skill", names | {"held_out": held} | _skill(years))


def _skill(years: pd.DataFrame) -> Row:
    observed, mean = years["observed"], years["simulated_mean"]
    comparable = len(years) >= 4 and min(observed.nunique(), mean.nunique()) > 1
    return {
        "n": len(years),
        "r2": observed.corr(mean) ** 2 if comparable else np.nan,
        "rmse": np.sqrt(((observed - mean) ** 2).mean()),
        "coverage": observed.between(years["simulated_low"], years["simulated_high"]).mean(),
    }
