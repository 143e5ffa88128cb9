"""The findings, and the report's section, on hatch dates."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import counted, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

WARNINGS = {
    "survival_confounded": "the surveys' dates differ too little to tell survival from the timing "
    "of hatching. No survival is reported, and the hatch curves should not be read",
    "survival_imprecise": "the data say little about the survival curve",
    "parameter_at_limit": "a survival parameter is at its limit, so its interval is unreliable",
    "decay_unidentified": "the intervention has no clear effect, so its decay means little",
    "correlated_residuals": "neighbouring hatch days have correlated residuals, so the intervals "
    "are too narrow and the comparison favours the larger models",
    "not_converged": "the fit did not converge",
    "outliers": "there are outliers in the fit. Set `drop_outliers` to leave them out",
    "abundance_not_given": "each row counts as one larva, so a year's level reflects how many "
    "were aged. Give `abundance`, or `larvae` in the yearly table",
    "long_survey": "catches over three weeks apart were pooled. Tell them apart with `survey`",
}

METHOD = (
    "Log larval abundance by hatch day was modelled as spline hatch curves, covariate effects and "
    "log-logistic survival, with any intervention scaling its rate (Chan, Zhang and Bailey 2010). "
    "The fit was by penalized least squares with generalized cross-validation."
)
COMPARED = " Variants were compared by a Laplace approximation to the marginal likelihood."

PARAMETER_COLUMNS = {
    "study": "Study",
    "parameter": "Parameter",
    "estimate": "Estimate",
    "se": "SE",
    "ci_low": "Low",
    "ci_high": "High",
}
FIT_COLUMNS = {
    "study": "Study",
    "intervention": "Intervention",
    "without": "Without",
    "edf": "Degrees of freedom",
    "change": "Log marginal likelihood, less the configured model's",
    "flags": "Flags",
}
CLEAR_EVIDENCE = 3.0  # a Bayes factor of 20


def find(results: Results) -> Iterator[Finding]:
    configured, parameters = _configured(results), results.table("hatching_parameters")
    if configured.empty:
        yield Finding("median_life", "No hatch-date model could be fitted.")
    for study, fit in configured.iterrows():
        own = parameters[parameters["study"] == study].set_index("parameter")
        life = own.reindex(["median_life_days"])[["estimate", "ci_low", "ci_high"]].iloc[0]
        sentence = f"In {study}, {_survival(fit, own)}"
        yield Finding("median_life", sentence, study, int(fit["n"]), *life)


def _configured(results: Results) -> pd.DataFrame:
    fits = results.table("hatching_fits")
    return fits[fits["configured"].astype(bool)].set_index("study")


def describe(results: Results) -> Section:
    fits, parameters = results.table("hatching_fits"), results.table("hatching_parameters")
    configured, evidence = _configured(results), "log_marginal_likelihood"
    fits = fits.assign(change=fits[evidence] - configured[evidence][fits["study"]].to_numpy())
    details, caveats = [], []
    for study, fit in configured.iterrows():
        others = fits[(fits["study"] == study) & (fits["status"] == "ok")]
        if len(needed := others["without"][others["change"] < -CLEAR_EVIDENCE].dropna()):
            details.append(
                f"In {study}, the marginal likelihood falls more than twentyfold without "
                f"{' or '.join(needed)}."
            )
        if better := int((others["change"] > CLEAR_EVIDENCE).sum()):
            caveats.append(
                f"In {study}, the data favour {counted(better, 'variant')} of the model."
            )
        flags = fit["flags"].split(";")
        caveats += [f"In {study}, {text}." for flag, text in WARNINGS.items() if flag in flags]
    if len(parameters):
        caveats.append(
            "Larval survival is told from the timing of hatching only by differences in survey "
            "date, so anything else that differs with survey date is taken for mortality."
        )
    displays = [
        Display(caption, headed(rows, columns))
        for caption, rows, columns in (
            ("Survival parameters, with 95% limits.", parameters, PARAMETER_COLUMNS),
            (
                "Variants.",
                fits.sort_values(["study", "change"], ascending=[True, False]),
                FIT_COLUMNS,
            ),
        )
        if len(rows)
    ]
    return Section(METHOD + COMPARED * (len(fits) > len(configured)), caveats, displays, details)


def _survival(fit: pd.Series, parameters: pd.DataFrame) -> str:
    limits = parameters[["estimate", "ci_low", "ci_high"]]
    if "median_life_days" not in limits.index:
        return (
            f"{counted(int(fit['n']), 'hatch day')} were fitted, but survival cannot be estimated."
        )
    estimate, low, high = limits.loc["median_life_days"]
    life = with_interval(estimate, low, high, digits=1)
    said = f"a larva's median life in days is {life}."
    if "psi" in limits.index:
        factor = with_interval(*(1 + limits.loc["psi"]))
        said += f" In {fit['intervention_year']:.0f} it was divided by {factor}."
    if "half_life_years" in limits.index and limits.loc["half_life_years"].notna().all():
        said += (
            f" That effect's half-life in years is {with_interval(*limits.loc['half_life_years'])}."
        )
    return said
