"""The findings, and the report's section, on stock-recruit curves."""

from collections.abc import Iterator

import pandas as pd

from yearclass.analyses.curves.tables import fit_name
from yearclass.phrases import counted
from yearclass.report.section import Display, Section
from yearclass.tables.findings import Finding
from yearclass.tables.results import Results

METHOD = (
    "Stock-recruit curves (Minto 2011, chapter 2 and appendix A) were fitted to ln(R/S) by maximum "
    "likelihood with a global search. Intervals are 95% profile-likelihood intervals. Curves were "
    "compared by AICc weight, and by forecasting each of the last year classes from a fit to "
    "earlier ones. Reference points use recruits multiplied by unfished spawners per recruit."
)
DECISIVE_WEIGHT = 0.9


def find(results: Results) -> Iterator[Finding]:
    fits = _fits(results)
    if fits.empty:
        yield Finding("best_curve", "No stock could be fitted with a stock-recruit curve.", k=0)
    else:
        yield Finding("best_curve", _best(fits, _summary(fits)), k=fits["stock"].nunique())


def describe(results: Results) -> Section:
    fits = _fits(results)
    if fits.empty:
        return Section(METHOD)
    display = Display("Each curve across stocks.", _summary(fits).reset_index(names="Curve"))
    return Section(METHOD, _caveats(fits), [display])


def _fits(results: Results) -> pd.DataFrame:
    fits = results.table("curves").query("status == 'ok'")
    names = [fit_name(*key) for key in zip(fits["model"], fits["errors"], strict=True)]
    return fits.assign(curve=names)


def _summary(fits: pd.DataFrame) -> pd.DataFrame:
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
        "Median steepness": by_curve["steepness"].median(),
        "Median u_msy": by_curve["u_msy"].median(),
    }
    return pd.DataFrame(columns).sort_values("Mean AICc weight", ascending=False, kind="stable")


def _best(fits: pd.DataFrame, summary: pd.DataFrame) -> str:
    stocks = counted(fits["stock"].nunique(), "stock")
    if len(summary) == 1:
        return f"One stock-recruit curve ({summary.index[0]}) was fitted to {stocks}."
    decisive = int((fits["weight"] > DECISIVE_WEIGHT).sum())
    return (
        f"Across {stocks}, the best supported curve was {summary.index[0]} (mean AICc weight "
        f"{summary['Mean AICc weight'].iloc[0]:.2f}), then {summary.index[1]} "
        f"({summary['Mean AICc weight'].iloc[1]:.2f}). One curve took over {DECISIVE_WEIGHT:.0%} "
        f"of the weight in {counted(decisive, 'stock')}."
    )


def _caveats(fits: pd.DataFrame) -> list[str]:
    def flagged(flag: str) -> int:
        return fits.loc[fits["flags"].str.contains(flag, na=False), "stock"].nunique()

    consequences = {
        "no_spr": "no SPR applies, so there are no reference points",
        "alpha_unbounded": "the data set no limit to some curve's slope at the origin, and that "
        "curve has no reference points",
    }
    caveats = [
        f"For {counted(flagged(flag), 'stock')} {consequence}."
        for flag, consequence in consequences.items()
        if flagged(flag)
    ]
    if fits["u_msy"].notna().any():
        caveats.append(
            "u_msy is a share of a year class's lifetime spawning. It is a yearly harvest rate "
            "only for fish that spawn once."
        )
    return caveats
