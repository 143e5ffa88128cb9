"""The findings, and the report's section, on species interactions (the thesis's chapter 5)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.tables import TABLES
from yearclass.phrases import counted, figures, simulated_p, with_figures
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

Study = dict[str, pd.DataFrame]  # one study's rows, by table name without `interaction_`

COLLINEAR = 0.7  # this correlation with the other drivers doubles a slope's variance

METHOD = (
    "Pre-recruit survival follows the extended Ricker model, ln(R/S) = ln α + βS + γP, with a term "
    "γP for each driver (Minto 2011, chapter 5). Each stock is fitted alone with AR(1) errors, "
    "with and without a straight line in time, and the slopes are averaged with random effects "
    "for stock and species. The average is tested against surrogate drivers, made by mirroring "
    "each series and randomizing its Fourier phases alike for every stock, which keeps its "
    "autocorrelation, its trend and its likeness between stocks. An effect is claimed only if "
    "both averages pass, and the interval covers both. "
    "Bayesian models describe the regions. Their coefficients are shared by all (p models), "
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
        overall = _overall(study)
        if overall.empty:
            failure = (
                "driver could be tested" if len(study["estimates"]) else "model could be fitted"
            )
            yield Finding("fit", f"{name}: no {failure}. The exclusions say why.", name)
        for row in overall.itertuples():
            numbers = (row.estimate, row.ci_low, row.ci_high, 0.0, row.p, bool(row.p <= LEVEL))
            yield Finding(row.driver, f"{name}: {_claim(study, row)}", name, int(row.k), *numbers)


def _drivers(study: Study) -> pd.DataFrame:
    """One stock's rows, by driver, in the config's order."""
    return study["regions"].drop_duplicates("driver").set_index("driver", drop=False)


def _overall(study: Study) -> pd.DataFrame:
    means = study["effects"][study["effects"]["stock"].isna()]
    return _drivers(study)[[]].reset_index().merge(means, on="driver")


def _timed(driver: Any) -> str:
    if not driver["lag"]:
        # A covariate's file may be lagged already, so its year need not be that of spawning.
        when = "with no lag" if driver["driver_series"] == "covariate" else "in the spawning year"
    else:
        side = "after" if driver["lag"] > 0 else "before"
        when = f"{counted(int(abs(driver['lag'])), 'year')} {side} spawning"
    return f"{driver['driver']} ({when})"


def _per(driver: Any) -> str:
    units = {"t/km²": "per t/km²", "multiples of the mean": "per multiple of its mean"}
    if driver["driver_series"] == "product":
        return "per unit of their product"
    return units.get(driver["driver_unit"], "per unit")


def _claim(study: Study, row: Any) -> str:
    drivers = _drivers(study)
    driver, shown = drivers.loc[row.driver], row.p <= LEVEL
    own = drivers["driver"][drivers["driver_series"] != "product"].tolist()
    factors = [row.driver]
    if driver["driver_series"] == "product":
        factors = next([a, b] for a in own for b in own if f"{a}:{b}" == row.driver)
    stocks = f"across {counted(int(row.k), 'stock')}" if row.k > 1 else "in one stock"
    change = f"{row.percent:+.0f}% in survival" if abs(row.percent) >= 1 else "under 1% in survival"
    if len(factors) == 1:
        way = ("positively" if row.estimate > 0 else "negatively") if shown else "not shown to be"
        subject = f"survival to recruitment is {way} associated with {_timed(driver)}"
        size = f"{change} for one standard deviation"
    else:
        way = ("rises" if row.estimate > 0 else "falls") if shown else "is not shown to vary"
        subject = f"the slope of survival on {factors[0]} {way} with {factors[1]}"
        size = f"a further {change} for one standard deviation of each"
    if others := [name for name in own if name not in factors]:
        subject += f", allowing for {' and '.join(others)}"
    sentence = (
        f"{stocks}, {subject}. ln(R/S) changes by "
        f"{with_figures(row.estimate, row.ci_low, row.ci_high)} {_per(driver)} ({size}), or by "
        f"{figures(row.detrended)} once trends are removed. Unrelated series with the same "
        f"autocorrelation and trend {'seldom' if shown else 'can'} do as well "
        f"({simulated_p(row.p, row.surrogates)})."
    )
    if row.collinearity >= COLLINEAR:
        sentence += (
            f" {row.driver} moves closely with the other drivers (multiple correlation "
            f"{row.collinearity:.2f}), so their effects are hard to tell apart."
        )
    return sentence


def _studies(results: Results) -> Iterator[tuple[str, Study]]:
    tables = {it.name.removeprefix("interaction_"): results.table(it.name) for it in TABLES}
    for name in sorted({*tables["models"]["study"], *tables["regions"]["study"]}):
        yield name, {table: rows[rows["study"] == name] for table, rows in tables.items()}


def describe(results: Results) -> Section:
    caveats: list[str] = []
    details: list[str] = []
    displays: list[Display] = []
    for name, study in _studies(results):
        details += [f"{name}: {sentence}" for sentence in _sources(study)]
        if len(study["effects"]):
            caption = "change in survival for one standard deviation of each driver, with its 95% "
            caption += "interval. Each stock is fitted alone."
            displays.append(Display(f"{name}: {caption}", _percentages(study)))
        if len(study["estimates"]):
            caveats += [f"{name}: {sentence}" for sentence in _caveats(study)]
            details += [f"{name}: {sentence}" for sentence in _posteriors(study)]
            displays += [Display(f"{name}: {caption}", rows) for caption, rows in _displays(study)]
    if displays:
        caveats.append(
            "A driver's effect is a correlation with assessment outputs. Anything else that rises "
            "and falls in the same years can produce or hide one."
        )
    return Section(METHOD, caveats, displays, details)


def _sources(study: Study) -> Iterator[str]:
    sources = study["regions"].dropna(subset="driver_source")
    for driver, texts in sources.groupby("driver", sort=False)["driver_source"]:
        ways = texts.str.replace(r"; [\d,]+ cells? ", "; cells ", regex=True).value_counts()
        for way, count in ways.items():
            whose = f", for {counted(count, 'stock')}," if len(ways) > 1 else ""
            yield f"{driver}{whose} is read from {way}."


def _percentages(study: Study) -> pd.DataFrame:
    rows = study["effects"].fillna({"stock": ""})
    cells = [
        f"{row.percent:+z.0f}% ({row.percent_low:+z.0f} to {row.percent_high:+z.0f})"
        for row in rows.itertuples()
    ]
    table = rows.assign(cell=cells).pivot(index="stock", columns="driver", values="cell")
    table = table[_drivers(study).index].rename(index={"": "Overall mean"})
    return table.rename_axis(index="Region", columns=None).reset_index(allow_duplicates=True)


def _named(study: Study, parameter: str, model: str, driver: str) -> pd.DataFrame:
    rows = study["estimates"]
    return rows[(rows[["parameter", "model", "driver"]] == [parameter, model, driver]).all(axis=1)]


def _posteriors(study: Study) -> Iterator[str]:
    models = study["models"].sort_values("dic")
    with_driver = models[models["terms"].str.contains("gamma") & (models["status"] == "ok")]
    if len(with_driver):
        ranks = with_driver.assign(plain=with_driver["featured"].isna())
        lead = ranks.sort_values(["selected", "plain"], ascending=[False, True]).iloc[0]
        source = f"model {lead['model']}" + (f", {lead['prior']} prior" if lead["selected"] else "")
        source += ", NOT CONVERGED" if "not_converged" in lead["flags"] else ""
        parts = []
        for driver in _drivers(study).index:
            rows = _named(study, "mu_gamma" if lead["selected"] else "gamma", lead["model"], driver)
            if len(rows) == 1:
                parts.append(
                    f"{with_figures(*rows.iloc[0][['mean', 'ci_low', 'ci_high']])} for {driver}"
                )
            else:
                low, high = (figures(it) for it in rows["mean"].agg(["min", "max"]))
                parts.append(f"from {low} to {high} among regions for {driver}")
        yield (
            f"the posterior mean γ is {'; '.join(parts)} ({source}). The Bayesian models take "
            "regions as independent and credit a driver with any trend that it shares with "
            "survival, so their intervals are not a test."
        )
        yield from _refits(study)
    if (models["status"] == "ok").sum() > 1:
        best, second = models.iloc[0], models.iloc[1]
        yield (
            f"{best['model']} has the lowest DIC, {second['delta_dic']:.1f} below "
            f"{second['model']}. {models.loc[models['delta_elpd'].idxmin(), 'model']} predicts "
            "left-out years best."
        )


def _refits(study: Study) -> Iterator[str]:
    refits = study["sensitivity"]
    checks = {
        "prior": "across the three priors",
        "leave_out": "as regions are left out in turn",
        "measurement_error": "as measurement error rises to a CV of 0.6 (h4)",
    }
    for driver in _drivers(study).index:
        overall = refits[(refits["parameter"] == "mu_gamma") & (refits["driver"] == driver)]
        ranges = [
            f"{' to '.join(dict.fromkeys(map(figures, (means.min(), means.max()))))} {words}"
            for check, words in checks.items()
            if len(means := overall["mean"][overall["check"] == check])
        ]
        if ranges:
            yield f"the posterior mean γ for {driver} is {'; '.join(ranges)}."


def _caveats(study: Study) -> Iterator[str]:
    models, refits = study["models"], study["sensitivity"]
    for flag, warning in WARNINGS.items():
        if flagged := ", ".join(models["model"][models["flags"].str.contains(flag)]):
            yield f"{flagged} {warning}."
    if unsettled := ", ".join(refits["check"][refits["flags"] != ""].unique()):
        yield f"some sensitivity refits ({unsettled}) did not converge, and are only a rough guide."
    if (models["prior"] == "inverse_wishart").any():
        yield "the inverse-Wishart prior overstates the spread of coefficients well below 1."
    partners = study["regions"]["driver"][study["regions"]["driver_series"] == "spawners"]
    for driver, count in partners.value_counts().items():
        yield f"in {counted(count, 'region')}, spawners stand in for the biomass of {driver}."


def _displays(study: Study) -> Iterator[tuple[str, pd.DataFrame]]:
    models = study["models"].sort_values("model", key=lambda names: names.str.replace("h", "v"))
    shown = models.assign(
        max_r_hat=models["max_r_hat"].map("{:.3f}".format, na_action="ignore"),
        min_ess=models["min_ess"].round(),
    )
    caption = "model comparison. Smaller ΔDIC and Δelpd are better."
    yield caption, headed(shown, MODEL_COLUMNS)
    featured = models.dropna(subset="featured").sort_values("featured", ascending=False)
    for driver in _drivers(study).index if len(featured) else ():
        caption = f"posterior mean γ of {driver}, with the probability that it is negative."
        yield caption, _coefficients(study, featured, driver)
    fits = study["regressions"]
    fits = fits[(fits["parameter"] == "gamma") & fits["model"].isin(featured["model"])]
    if len(fits):
        names = {
            "driver": "Driver",
            "column": "Column",
            "model": "Model",
            "method": "Method",
            "term": "Term",
        }
        names |= {"k": "Regions", "estimate": "Estimate", "se": "SE"}
        fits = fits[fits["term"] != "intercept"].sort_values("column", kind="stable")
        caption = "regressions of γ. They take regions as independent, and are not a test."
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


def _coefficients(study: Study, featured: pd.DataFrame, driver: str) -> pd.DataFrame:
    columns = {}
    for kind, model in zip(featured["featured"], featured["model"], strict=True):
        rows = pd.concat([_named(study, name, model, driver) for name in ("mu_gamma", "gamma")])
        cells = [f"{row.mean:.3g} ({row.p_negative:.2f})" for row in rows.itertuples()]
        columns[f"{kind.capitalize()} ({model})"] = pd.Series(cells, rows["stock"].fillna(""))
    table = pd.DataFrame(columns).fillna("").sort_index().rename(index={"": "Overall mean"})
    return table.rename_axis("Region").reset_index()
