"""The findings, and the report's section, on regimes."""

from collections.abc import Iterator

import pandas as pd

from yearclass.phrases import counted, simulated_p, with_interval
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

METHOD = (
    "Shifts in Ricker productivity (ln alpha), and in mean ln R, were found by trying every set of "
    "dates that leaves each regime a least length, with AR(1) errors. Each stock's best one or two "
    "shifts were tested against none by a parametric bootstrap that repeated the search. The "
    "number of stocks that shifted was compared with false alarms in a wild bootstrap that gave "
    "every stock the same sign in a year, and so kept the noise that they share. Coinciding dates "
    "were compared with dates moved at random within four-year blocks. Constant, drifting and "
    "stepping productivity, all with AR(1) errors, were scored by the log density of each late "
    "year class given the earlier ones, and the means allow for species. Stocks were classed by "
    "the rule of Sellinger, Szuwalski and Punt (2024)."
)
MOST_LISTED = 40


def find(results: Results) -> Iterator[Finding]:
    stocks = results.table("regime_stocks").query("counted == True")
    if stocks.empty:
        yield Finding("share_shifted", "No stock could be searched for shifts.")
        return
    pooled = results.table("regime_pooled").set_index("quantity")
    shifted = _share_shifted(pooled.loc["share_shifted"])
    yield shifted
    for name, row in pooled.filter(like="coincidence", axis=0).iterrows():
        yield _coincidence(str(name), row, bool(shifted.supported))
    for name, row in pooled.filter(like="forecast_", axis=0).iterrows():
        yield _forecast(str(name), row)
    yield _classes(stocks["driver"])


def _share_shifted(row: pd.Series) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL)
    sentence = (
        f"Productivity {'has' if supported else 'is not shown to have'} shifted in more stocks "
        "than chance would give: a shift beyond autocorrelated noise was detected in "
        f"{round(row['estimate'] * k):,} of {counted(k, 'stock')} ({row['estimate']:.0%}), where "
        f"false alarms can average {row['null']:.0%} ({simulated_p(row['p'], row['replicates'])}). "
        "A gradual change can pass for a shift. A halving midway through a stock's years would be "
        f"detected about {row['power']:.0%} of the time at best, so a stock without a detected "
        "shift is not shown to be constant."
    )
    return Finding("share_shifted", sentence, k=k, **_tested(row), supported=supported)


def _coincidence(name: str, row: pd.Series, shifts_are_real: bool) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL)
    where = f"within a {row['within']}" if pd.notna(row["within"]) else "across stocks"
    ending = (
        f" ({simulated_p(row['p'], row['replicates'])})"
        if shifts_are_real
        else ", but the shifts themselves could be false alarms"
    )
    sentence = (
        f"Shifts in productivity {'coincide' if supported else 'are not shown to coincide'} "
        f"{where}: among {counted(k, 'stock')} with a shift, "
        f"{counted(int(row['estimate']), 'pair')} of shifts fell in the same year. "
        f"Dates moved at random within four-year blocks give {row['null']:,.1f}{ending}."
    )
    return Finding(name, sentence, k=k, **_tested(row), supported=supported)


def _forecast(name: str, row: pd.Series) -> Finding:
    k, supported = int(row["k"]), bool(row["p"] <= LEVEL and row["estimate"] > 0)
    sentence = (
        f"A Ricker curve with {name.removeprefix('forecast_')} productivity "
        f"{'forecast' if supported else 'is not shown to forecast'} the next year class better "
        f"than a constant one, both with autocorrelated noise: over {counted(k, 'stock')} its "
        f"mean gain in log score was {_gain(row)} a year class."
    )
    interval = row[["ci_low", "ci_high"]]
    return Finding(name, sentence, k=k, **interval, **_tested(row), supported=supported)


def _classes(drivers: pd.Series) -> Finding:
    k, counts = len(drivers), drivers.value_counts()
    spawners, environment, unclear = (
        counts.get(it, 0) for it in ("spawners", "environment", "unclear")
    )
    sentence = (
        "The correlation rule of Sellinger, Szuwalski and Punt (2024) classes "
        f"{spawners:,} of {counted(k, 'stock')} ({spawners / k:.0%}) as driven by spawners, "
        f"{environment:,} by the environment and {unclear:,} as unclear. This does not measure how "
        "often spawners matter: the rule also gives the other classes to most simulated stocks "
        "whose recruits do depend on spawners."
    )
    return Finding("share_spawner_driven", sentence, k=k, estimate=spawners / k)


def _tested(row: pd.Series) -> dict:
    return row[["estimate", "null", "p"]].to_dict()


def _gain(row: pd.Series) -> str:
    return with_interval(row["estimate"], row["ci_low"], row["ci_high"], digits=3)


def describe(results: Results) -> Section:
    stocks = results.table("regime_stocks")
    if stocks.empty:
        return Section(METHOD)
    regimes = results.table("regimes").query("series == 'productivity'")
    shifts = regimes.dropna(subset="step").merge(stocks.drop(columns=["n", "flags"]), on="stock")
    found, named = (shifts[shifts["dates"] == it] for it in ("found", "named"))
    displays, caveats = [], []
    if len(found):
        displays.append(_shifts(found, "p_shift", "Shifts in productivity that were detected"))
        caveats.append(
            "A shift is dated only where it passed its test, so its size is apt to be overstated, "
            "and the intervals of a regime's level take its dates as known. A change in an "
            "assessment's data or assumptions looks the same as a shift in the stock."
        )
    if len(named):
        displays.append(_shifts(named, "p_named", "Shifts in productivity at the named years"))
        caveats.append("A p for named years holds only if they were not chosen from these series.")
    pooled = results.table("regime_pooled").set_index("quantity")
    return Section(METHOD, caveats, displays, list(_details(stocks[stocks["counted"]], pooled)))


def _details(stocks: pd.DataFrame, pooled: pd.DataFrame) -> Iterator[str]:
    last = stocks["last_step"].dropna()
    if len(last):
        yield (
            f"The latest detected shift in productivity was a fall in "
            f"{counted((last < 0).sum(), 'stock')} and a rise in {(last > 0).sum():,}."
        )
    tested = stocks["p_shift_recruits"].dropna()
    yield (
        f"A shift in mean recruitment was detected in {(tested <= LEVEL).sum():,} of "
        f"{counted(len(tested), 'stock')}. That takes no account of spawners, so fishing alone "
        "can cause one."
    )
    if len(best := stocks["best_forecast"].dropna()):
        yield (
            "Constant productivity had the best forecast score in "
            f"{counted((best == 'constant').sum(), 'stock')}, drifting in "
            f"{(best == 'drifting').sum():,} and stepping in {(best == 'stepping').sum():,}. "
            "Chance often decides which is best in one stock."
        )
    if "stepping_over_drifting" in pooled.index:
        difference = _gain(pooled.loc["stepping_over_drifting"])
        yield f"The mean log score of stepping, less that of drifting, was {difference}."


def _shifts(shifts: pd.DataFrame, p: str, title: str) -> Display:
    ranked = shifts.sort_values(
        [p, "likelihood_ratio", "stock", "first_year"], ascending=[True, False, True, True]
    )
    rows = ranked.head(MOST_LISTED)
    years = rows[["first_year", "first_year_low", "first_year_high"]].map("{:.0f}".format)
    rows = rows.assign(
        year=years["first_year"],
        plausible=years["first_year_low"] + " to " + years["first_year_high"],
    )
    headings = {"stock": "Stock", "year": "New regime from"}
    if rows["first_year_low"].notna().any():
        headings["plausible"] = "95% range"
    headings |= {"step": "Change in ln alpha", "step_se": "SE", p: "The stock's p"}
    which = f": the clearest {len(rows)} of {len(ranked):,}" * (len(rows) < len(ranked))
    caption = f"{title}{which}. About one stock in twenty gives p ≤ 0.05 by chance."
    return Display(caption, headed(rows, headings))
