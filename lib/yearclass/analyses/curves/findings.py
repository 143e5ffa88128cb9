"""The findings, and the report's section, on stock-recruit curves."""

from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.curves.tables import IN_PROSE, fit_name
from yearclass.phrases import counted, listed
from yearclass.report.section import Display, Section
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Stock-recruit curves (Minto 2011, chapter 2 and appendix A) were fitted to ln(R/S) by maximum "
    "likelihood with a global search, with {} errors. Intervals are 95% profile-likelihood "
    "intervals. Curves were compared by AICc weight, and by forecasting each of the last year "
    "classes from a fit to earlier ones. Reference points use recruits multiplied by unfished "
    "spawners per recruit."
)
ERRORS = {"ar1": "AR(1)", "independent": "independent"}
DECISIVE_WEIGHT = 0.9


def find(results: Results) -> Iterator[Finding]:
    """A description: the curve that fits best is often not the one that made the data."""
    support = results.table("curve_support").sort_values("weight", ascending=False, kind="stable")
    if support.empty:
        yield Finding("best_curve", "No stock could be fitted with the stock-recruit curves.", k=0)
        return
    k, names = int(support["k"].iloc[0]), support["model"].map(IN_PROSE)
    weights, unclear = support["weight"].map("{:.2f}".format), support["tied"].astype(bool)
    # With few species no lead is clear, but a wide one is no tie.
    tied = unclear & (support["weight"] > support["weight"].max() / 2)
    if len(support) == 1:
        claim = f"only one curve was fitted: {names.iloc[0]}"
    elif tied.sum() > 1:
        claim = (
            f"no one stock-recruit curve fits best: {listed(names[tied])} tie, with mean AICc "
            f"weights of {listed(weights[tied])}"
        )
    else:
        claim = (
            f"the {names.iloc[0]} curve has the highest mean AICc weight, {weights.iloc[0]}, and "
            f"{names.iloc[1]} the next, {weights.iloc[1]}"
        ) + ", but these stocks are too few or too varied to confirm that lead" * bool(
            unclear.iloc[1]
        )
    sentence = f"Across {counted(k, 'stock')}, {claim}."
    yield Finding("best_curve", sentence, k=k, estimate=support["weight"].iloc[0])


def describe(results: Results) -> Section:
    fits = results.table("curves").query("status == 'ok'")
    method = METHOD.format(
        " or ".join(ERRORS[it] for it in sorted(set(fits["errors"]))) or "normal"
    )
    if fits.empty:
        return Section(method)
    weights = fits.groupby(["stock", "model"])["weight"].sum()
    details = [
        f"One curve took over {DECISIVE_WEIGHT:.0%} of the weight in "
        f"{(weights > DECISIVE_WEIGHT).sum():,} of {counted(fits['stock'].nunique(), 'stock')}. "
        "A good fit does not show that a curve is the true one."
    ]
    display = Display("Each curve, over every entry that was fitted.", _summary(fits))
    return Section(method, _caveats(fits), [display], details * (fits["model"].nunique() > 1))


def _summary(fits: pd.DataFrame) -> pd.DataFrame:
    names = [fit_name(*key) for key in zip(fits["model"], fits["errors"], strict=True)]
    fits = fits.assign(curve=names)
    by_curve = fits.groupby("curve")

    def wins(score: str) -> pd.Series:
        scored = fits.dropna(subset=score)
        best = scored.loc[scored.groupby("stock")[score].idxmax(), "curve"]
        return best.value_counts().reindex(by_curve.size().index, fill_value=0)

    columns = {
        "Stocks": by_curve.size(),
        "Mean AICc weight": by_curve["weight"].mean(),
        "Best fit in": wins("weight"),
        "Best forecast in": wins("lfo_score"),
        "With reference points": by_curve["s_msy"].count(),
        "Their median steepness": by_curve["steepness"].median(),
        "Their median harvest rate at MSY": by_curve["u_msy"].median(),
    }
    table = pd.DataFrame(columns).sort_values("Mean AICc weight", ascending=False, kind="stable")
    return table.reset_index(names="Curve")


def _caveats(fits: pd.DataFrame) -> list[str]:
    def flagged(flag: str) -> int:
        return fits.loc[fits["flags"].str.contains(flag, na=False), "stock"].nunique()

    consequences = {
        "no_spr": "no SPR applies, so there are no reference points",
        "alpha_unbounded": "the data set no limit to some curve's slope at the origin, and that "
        "curve has no reference points",
        "autocorrelated_residuals": "a fit with independent errors has autocorrelated residuals, "
        "so its intervals are too narrow: use errors: ar1",
    }
    caveats = [
        f"For {counted(flagged(flag), 'stock')} {consequence}."
        for flag, consequence in consequences.items()
        if flagged(flag)
    ]
    if fits["u_msy"].notna().any():
        caveats.append(
            "The harvest rate at MSY is a share of a year class's lifetime spawning. It is a "
            "yearly rate only for fish that spawn once."
        )
    return caveats
