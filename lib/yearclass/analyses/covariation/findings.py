"""The findings, and the report's section, on shared changes in productivity."""

from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.covariation.tables import STRUCTURE_NAMES
from yearclass.phrases import counted, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Each study's stocks were fitted jointly, with correlated random walks in ln alpha (Minto "
    "2011, section 4.3.2), by exact diffuse maximum likelihood from many starting points. "
    "Covariance structures were compared by AIC. Distances are great-circle distances, and "
    "intervals on correlation and range are 95% profile-likelihood intervals."
)
HEADINGS = {
    "study": "Study",
    "structure": "Structure",
    "k": "Parameters",
    "loglik": "Log likelihood",
    "delta_aic": "AIC above the best",
    "rank": "Rank",
    "starts": "Starts",
    "starts_at_optimum": "At the optimum",
    "range_km": "Range (km)",
}
CONSEQUENCES = {
    "optimum_found_once": "only one start reached the optimum, so raise `starts`",
    "not_converged": "the search did not converge",
    "unbounded_likelihood": "some starts found no finite optimum, and were set aside",
    "no_overlap": "some pairs share too few years for a correlation",
    "no_position": "stocks without a position were taken as independent of the rest",
}


def find(results: Results) -> Iterator[Finding]:
    for study, fits, failed in _studies(results):
        if fits.empty:
            reasons = ", ".join(failed["flags"].unique())
            yield Finding("structure", f"{study} could not be fitted ({reasons}).", study)
            continue
        sentence = _support(study, fits) + _strength(fits)
        yield Finding("structure", sentence, study, k=int(fits["stocks"].iloc[0]))


def _studies(results: Results) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each study's fits, best first, and its failures."""
    for study, rows in results.table("covariation_fits").groupby("study"):
        fits = rows.query("status == 'ok'").sort_values("aic").set_index("structure")
        yield study, fits, rows.query("status != 'ok'")


def describe(results: Results) -> Section:
    table, caveats = results.table("covariation_fits"), []
    for study, fits, failed in _studies(results):
        if fits.empty:
            continue
        for reason, structures in failed.groupby("flags")["structure"]:
            caveats.append(f"In {study}, {_names(structures)} could not be fitted ({reason}).")
        for flag, consequence in CONSEQUENCES.items():
            if len(flagged := fits.index[fits["flags"].str.contains(flag, na=False)]):
                caveats.append(f"In {study} ({_names(flagged)}), {consequence}.")
    fitted = table.query("status == 'ok'").sort_values(["study", "aic"])
    if (fitted["structure"] == "unstructured").any():
        caveats.append(
            "Unstructured correlations are poorly determined, and usually more extreme than the "
            "truth. Read their pattern, and not one pair's value."
        )
    shown = headed(fitted.replace({"structure": STRUCTURE_NAMES}), HEADINGS)
    return Section(METHOD, caveats, [Display("The structures compared.", shown)])


def _names(structures: pd.Series | pd.Index) -> str:
    return ", ".join(STRUCTURE_NAMES[name] for name in structures)


def _support(study: str, fits: pd.DataFrame) -> str:
    opening = f"For the {counted(int(fits['stocks'].iloc[0]), 'stock')} of {study},"
    best = STRUCTURE_NAMES[fits.index[0]]
    if len(fits) == 1:
        return f"{opening} the {best} structure was fitted, with rank {fits['rank'].iloc[0]:.0f}."
    rivals = dict.fromkeys([fits.index[1], *fits.index[1:].intersection(["independent"])])
    leads = " and ".join(
        f"{fits['delta_aic'][it]:.1f} below {STRUCTURE_NAMES[it]}" for it in rivals
    )
    return f"{opening} the {best} structure had the lowest AIC, {leads}."


def _strength(fits: pd.DataFrame) -> str:
    """The correlation, from the best structure that has one number for it."""
    ranged = fits.dropna(subset=["range_km_low", "range_km_high"])
    if len(ranged):
        fit, name = ranged.iloc[0], STRUCTURE_NAMES[ranged.index[0]]
        extent = with_interval(fit["range_km"], fit["range_km_low"], fit["range_km_high"], 0)
        return f" The {name} decay of correlation had a range, in km, of {extent}."
    sentence = ""
    if "exchangeable" in fits.index and pd.notna(fits.loc["exchangeable", "rho"]):
        rho = with_interval(*fits.loc["exchangeable", ["rho", "rho_low", "rho_high"]])
        sentence = f" Taken as equal for all pairs, the correlation was {rho}."
    if fits["flags"].str.contains("range_not_bounded", na=False).any():
        sentence += " The data do not bound its decay with distance."
    return sentence
