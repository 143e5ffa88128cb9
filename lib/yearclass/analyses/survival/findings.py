"""The findings, and the report's section, on threshold GAMs."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import counted
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

WARNINGS = {
    "threshold_at_limit": "one regime is as small as is allowed, so the threshold may only be "
    "setting a few odd years apart",
    "few_rows_per_edf": "a model has fewer than two year classes per degree of freedom",
    "cv_dominated_by_one_year": "one year class makes up over half of a cross-validation score",
    "cv_failed": "a model could not be refitted with every year left out, so it is not compared",
}

METHOD = (
    "Log survival through each stage was fitted as smooth functions of log abundance and the "
    "environment: additively, with a continuous interaction, and with density dependence that "
    "switches at an environmental threshold (Ciannelli et al. 2004). Smoothing and the "
    "threshold were chosen by GCV."
)
COMPARED = (
    " The models were compared by genuine cross-validation, which repeats every choice with each "
    "year class left out."
)

# A caption and the readable column names, by table.
DISPLAYS = {
    "survival_fits": (
        "Models of log survival. Only genuine CV compares them fairly; lower is better.",
        {"n": "Year classes", "edf": "edf", "gcv": "GCV", "genuine_cv": "Genuine CV", "r2": "R²"},
    ),
    "survival_terms": (
        "Tests of each term.",
        {"term": "Term", "regime": "Regime", "edf": "edf", "f": "F", "p": "p"},
    ),
    "survival_skill": (
        "Simulated against observed ln(abundance) at the end of each stage.",
        {"held_out": "Held out", "n": "Year classes", "r2": "R²", "rmse": "RMSE"},
    ),
}


def find(results: Results) -> Iterator[Finding]:
    stages = list(_stages(results))
    if not stages:
        yield Finding("best_model", "No model of stage survival could be fitted.")
    for label, models in stages:
        first = models.iloc[0]
        name = f"best_model:{first['response']}"
        yield Finding(name, f"In {label}, {_finding(models)}.", first["study"], int(first["n"]))


def _stages(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    fits = results.table("survival_fits").query("status == 'ok'")
    for (study, _), models in fits.groupby(["study", "stage"]):
        yield f"{study} ({models['response'].iloc[0]})", models


def describe(results: Results) -> Section:
    stages, caveats, displays = list(_stages(results)), [], []
    for label, models in stages:
        flags = set(";".join(models["flags"]).split(";"))
        caveats += [f"In {label}, {text}." for flag, text in WARNINGS.items() if flag in flags]
    if stages:
        caveats.append(
            "Log survival contains the starting abundance, so error in that abundance looks like "
            "density dependence. Term tests and intervals ignore the search for a threshold."
        )
    for table, (caption, columns) in DISPLAYS.items():
        names = {"study": "Study", "stage": "Stage", "model": "Model"} | columns
        displays.append(Display(caption, headed(results.table(table), names)))
    compared = results.table("survival_fits")["genuine_cv"].notna().any()
    return Section(METHOD + COMPARED * bool(compared), caveats, displays)


def _finding(models: pd.DataFrame) -> str:
    scored = models.dropna(subset="genuine_cv").sort_values("genuine_cv")
    if len(scored) < 2 or "additive" not in set(scored["model"]):
        fit = models.iloc[0]
        return (
            f"the {fit['model']} model explains {fit['r2']:.0%} of the variance of log survival in "
            f"{counted(int(fit['n']), 'year class', 'year classes')}. It was not compared with "
            "another by cross-validation"
        )
    best, rival = scored.iloc[0], scored[scored["model"] != "additive"].iloc[0]
    gap, se = abs(rival["cv_difference"]), rival["cv_difference_se"]
    other = rival["model"] if best["model"] == "additive" else "additive"
    text = (
        f"the {best['model']} model predicts left-out year classes best: its mean squared error is "
        f"{best['genuine_cv']:.3g}, lower than the {other} model's by {gap:.2g} (SE {se:.2g})"
    )
    if gap < 2 * se:
        text += ", which could be chance"
    if best["model"] == "threshold":
        text += f". In that model, density dependence switches where {_threshold(best)}"
    return text


def _threshold(fit: pd.Series) -> str:
    if fit["weight_2"] != 1:
        return f"{fit['covariate_1']} exceeds {fit['threshold']:.6g}"
    sign = "−" if fit["weight_1"] > 0 else "+"
    line = f"{fit['threshold']:.4g} {sign} {abs(fit['weight_1']):.4g} × {fit['covariate_1']}"
    return f"{fit['covariate_2']} exceeds {line}"
