"""The findings, and the report's section, on species interactions (the thesis's chapter 5)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.tables import TABLES
from yearclass.phrases import counted, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

Study = dict[str, pd.DataFrame]  # one study's rows, by table name without `interaction_`

METHOD = (
    "Pre-recruit survival follows the extended Ricker model, ln(R/S) = ln α + βS + γP, where P is "
    "the driver (Minto 2011, chapter 5). Coefficients are shared by all regions (p models), "
    "separate (u), or drawn from one multivariate normal distribution (h). Errors are independent "
    "or AR(1). Each posterior comes from four chains of a collapsed Gibbs sampler, checked by "
    "rank-normalised R-hat and effective sample size. Models are compared by DIC, with half the "
    "variance of the deviance as penalty, and by PSIS leave-one-out prediction."
)
MODEL_COLUMNS = {
    "model": "Model",
    "terms": "Terms",
    "errors": "Errors",
    "mean_deviance": "Mean deviance",
    "p_v": "pV",
    "delta_dic": "ΔDIC",
    "delta_elpd": "Δelpd (LOO)",
    "delta_elpd_se": "SE of Δelpd",
    "max_r_hat": "Largest R-hat",
    "min_ess": "Fewest effective draws",
    "flags": "Flags",
}
WARNINGS = {
    "not_converged": "did not converge (R-hat of 1.01 or more, or under 400 effective draws). "
    "Raise `draws` before using these estimates",
    "prior_not_vague": "gave coefficients so large that the N(0, 100²) prior holds them back. "
    "Rescale the covariate, or set `scale: mean`",
    "too_few_regions": "could not be fitted: there are too few regions",
}


def find(results: Results) -> Iterator[Finding]:
    for name, study in _studies(results):
        if study["estimates"].empty:
            yield Finding("fit", f"{name}: no model could be fitted. The exclusions say why.", name)
            continue
        sentence = f"{name}: {' '.join(_findings(study))}"
        yield Finding(study["regions"]["driver"].iloc[0], sentence, name, len(study["regions"]))


def _studies(results: Results) -> Iterator[tuple[str, Study]]:
    tables = {it.name.removeprefix("interaction_"): results.table(it.name) for it in TABLES}
    for name in tables["models"]["study"].unique():
        yield name, {table: rows[rows["study"] == name] for table, rows in tables.items()}


def describe(results: Results) -> Section:
    caveats: list[str] = []
    displays: list[Display] = []
    for name, study in _studies(results):
        if len(study["estimates"]):
            caveats += [f"{name}: {sentence}" for sentence in _caveats(study)]
            displays += [Display(f"{name}: {caption}", rows) for caption, rows in _displays(study)]
    if displays:
        caveats.append(
            "Interactions are correlations between assessment outputs. Anything else that has "
            "changed over the same years, such as temperature, can produce or hide one."
        )
    return Section(METHOD, caveats, displays)


def _interval(row: Any) -> str:
    digits = int(np.clip(1 - np.floor(np.log10(row["sd"])), 1, 10))
    return with_interval(row["mean"], row["ci_low"], row["ci_high"], digits)


def _chance(p: float) -> str:
    return "over 0.99" if p > 0.99 else "under 0.01" if p < 0.01 else f"{p:.2f}"


def _named(study: Study, parameter: str, model: str) -> pd.DataFrame:
    rows = study["estimates"]
    return rows[(rows["parameter"] == parameter) & (rows["model"] == model)]


def _findings(study: Study) -> Iterator[str]:
    models, first = study["models"].sort_values("dic"), study["regions"].iloc[0]
    regions = counted(len(study["regions"]), "region")
    unit = {"t/km²": "t/km²", "multiples of the mean": "mean abundance"}.get(first["driver_unit"])
    per = f"per {unit or 'unit'} of {first['driver']}"
    per += f" in year class {first['lag']:+.0f}" if first["lag"] else ""
    with_driver = models[models["terms"].str.contains("gamma") & (models["status"] == "ok")]
    if len(with_driver):
        ranks = with_driver.assign(plain=with_driver["featured"].isna())
        lead = ranks.sort_values(["selected", "plain"], ascending=[False, True]).iloc[0]
        rows = _named(study, "mu_gamma" if lead["selected"] else "gamma", lead["model"])
        source = f"model {lead['model']}" + (f", {lead['prior']} prior" if lead["selected"] else "")
        source += ", NOT CONVERGED" if "not_converged" in lead["flags"] else ""
        if len(rows) == 1:
            yield (
                f"across {regions}, log survival changes by {_interval(rows.iloc[0])} {per}. The "
                f"probability that the effect is negative is {_chance(rows['p_negative'].iloc[0])} "
                f"({source})."
            )
        else:
            below, above = (rows["ci_high"] < 0).sum(), (rows["ci_low"] > 0).sum()
            yield (
                f"of {regions} fitted separately, the 95% interval for the change in log survival "
                f"{per} is below zero in {below} and above zero in {above} ({source})."
            )
    if (models["status"] == "ok").sum() > 1:
        best, second = models.iloc[0], models.iloc[1]
        yield (
            f"{best['model']} has the lowest DIC, {second['delta_dic']:.1f} below "
            f"{second['model']}. {models.loc[models['delta_elpd'].idxmin(), 'model']} predicts "
            "left-out years best."
        )


def _caveats(study: Study) -> Iterator[str]:
    models, refits = study["models"], study["sensitivity"]
    for flag, warning in WARNINGS.items():
        if flagged := ", ".join(models["model"][models["flags"].str.contains(flag)]):
            yield f"{flagged} {warning}."
    overall = refits[refits["parameter"] == "mu_gamma"]
    checks = {
        "prior": "across the three priors",
        "leave_out": "as regions are left out in turn",
        "measurement_error": "as measurement error rises to a CV of 0.6 (h4)",
    }
    ranges = [
        f"{' to '.join(dict.fromkeys(map(_chance, (chances.min(), chances.max()))))} {words}"
        for check, words in checks.items()
        if len(chances := overall["p_negative"][overall["check"] == check])
    ]
    if ranges:
        yield f"the probability of a negative overall effect is {'; '.join(ranges)}."
    if unsettled := ", ".join(refits["check"][refits["flags"] != ""].unique()):
        yield f"some sensitivity refits ({unsettled}) did not converge, and are only a rough guide."
    if (models["prior"] == "inverse_wishart").any():
        yield "the inverse-Wishart prior overstates the spread of coefficients well below 1."
    if stand_ins := (study["regions"]["driver_series"] == "spawners").sum():
        yield f"in {counted(stand_ins, 'region')} the partner's spawners stand in for its biomass."


def _displays(study: Study) -> Iterator[tuple[str, pd.DataFrame]]:
    models = study["models"].sort_values("model", key=lambda names: names.str.replace("h", "v"))
    shown = models.assign(
        max_r_hat=models["max_r_hat"].map("{:.3f}".format, na_action="ignore"),
        min_ess=models["min_ess"].round(),
    )
    caption = "model comparison. Smaller ΔDIC and Δelpd are better."
    yield caption, headed(shown, MODEL_COLUMNS)
    featured = models.dropna(subset="featured").sort_values("featured", ascending=False)
    if len(featured):
        caption = "posterior mean γ by region, with the probability that it is negative."
        yield caption, _coefficients(study, featured)
    fits = study["regressions"]
    fits = fits[(fits["parameter"] == "gamma") & fits["model"].isin(featured["model"])]
    if len(fits):
        names = {"column": "Column", "model": "Model", "method": "Method", "term": "Term"}
        names |= {"k": "Regions", "estimate": "Estimate", "se": "SE", "p": "p"}
        fits = fits[fits["term"] != "intercept"].sort_values("column", kind="stable")
        caption = "regressions of γ. Hierarchical estimates are shrunken, so their p is a guide."
        yield caption, headed(fits, names)
    if len(study["predation"]):
        caption = "Akaike weights of the forms of predation, with independent errors."
        yield caption, _predation(study["predation"])


def _predation(fits: pd.DataFrame) -> pd.DataFrame:
    weights = fits.pivot(index="stock", columns="form", values="weight").round(2)
    best = fits.loc[fits.groupby("stock")["weight"].idxmax()].set_index("stock")["predation"]
    effect = (
        np.sign(best).map({1: "lowers survival", -1: "raises survival"}).fillna("has no effect")
    )
    table = weights[["none", "linear", "hyperbolic", "ratio"]].rename_axis(columns=None)
    table["in the best form, the partner"] = effect
    return table.reset_index().rename(columns=str.capitalize)


def _coefficients(study: Study, featured: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for kind, model in zip(featured["featured"], featured["model"], strict=True):
        rows = pd.concat([_named(study, name, model) for name in ("mu_gamma", "gamma")])
        cells = [f"{row.mean:.3g} ({row.p_negative:.2f})" for row in rows.itertuples()]
        columns[f"{kind.capitalize()} ({model})"] = pd.Series(cells, rows["stock"].fillna(""))
    table = pd.DataFrame(columns).fillna("").sort_index().rename(index={"": "Overall mean"})
    return table.rename_axis("Region").reset_index()
