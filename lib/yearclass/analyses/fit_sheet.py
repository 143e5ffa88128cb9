"""One page on one stock: its series, and whatever was fitted to it."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.analyses.curves.tables import MODEL_NAMES, fit_name
from yearclass.database import Database, Pairs, StockData, matches
from yearclass.figures.style import GREY, INK, PALETTE, Plot, band, panels, shorten
from yearclass.models.curves.forms import Curve
from yearclass.numerics.intervals import critical_value
from yearclass.tables.results import Results

Panel = Callable[[Axes], None]
SET_ASIDE = "#c8c8c8"
DASHES = ("-", "--", "-.", (0, (5, 1)), (0, (1, 1)), (0, (3, 1, 1, 1, 1, 1)))


def draw_sheet(results: Results, stock: str) -> Plot:
    def rows(table: str, **wanted: str | list[str]) -> pd.DataFrame:
        if not results.has(table):
            return pd.DataFrame()
        frame = results.table(table, stocks=[stock])
        return frame[matches(frame, wanted)]

    series = rows("series")
    data = Database(rows("stocks"), series)[stock]
    whole = Database(rows("stocks"), series.drop(columns="set_aside", errors="ignore"))[stock]
    pairs, unit = data.pairs(), data.standard_unit.replace("km2", "km²")
    fits = rows("curves", status="ok")
    variability = rows("variability_fits", model="ricker", estimator="ml", status="ok")
    states = rows("productivity_states", model="level_a")

    drawers: list[Panel] = [partial(_series, data, whole, kind) for kind in ("spawner", "recruit")]
    caption = f"{stock}: spawners and recruits by year class."
    if np.isfinite(whole.recruits[np.isnan(data.recruits)]).any():
        caption += " Grey year classes are set aside, and no fit uses them."
    if len(whole.pairs().years):
        drawers.append(partial(_curves, data, whole.pairs(), unit, fits))
    if len(fits):
        drawers.append(partial(_residuals, pairs, fits.loc[fits["weight"].idxmax()]))
        caption += " Curves give median recruitment, with their AICc weights."
    if len(variability):
        drawers.append(partial(_variability, pairs, unit, variability.iloc[0]))
        caption += " The band on survival holds 95% of year classes under the variability fit."
    if len(states):
        drawers.append(partial(_productivity, states))
        caption += " Productivity is the smoothed state, with its 95% interval."

    count = -(-len(drawers) // 2)
    figure, axes = panels(count, 2, height=0.4 + 2.5 * count)
    for drawer, panel in zip(drawers, axes, strict=False):
        panel.ticklabel_format(scilimits=(-3, 4))
        drawer(panel)
    for unused in axes[len(drawers) :]:
        unused.remove()
    names = dict.fromkeys(filter(None, (stock, data.info.get("name"), data.info.get("species"))))
    figure.suptitle(" · ".join(shorten(name, 36) for name in names), fontsize=10)
    return Plot(stock, figure, caption)


def _series(data: StockData, whole: StockData, kind: str, axes: Axes) -> None:
    values, used = (pd.Series(getattr(it, f"{kind}s"), it.years).dropna() for it in (whole, data))
    title = f"{kind.title()}s"
    if values.empty:
        axes.set(title=f"No {kind}s", xticks=[], yticks=[])
        return
    # A missing year breaks the line.
    years = range(values.index.min(), values.index.max() + 1)
    if len(used) < len(values):
        axes.plot(values.reindex(years), "o-", ms=2.5, color=SET_ASIDE)
    axes.plot(used.reindex(years), "o-", ms=2.5)
    axes.set(title=title, ylabel=data.info.get(f"{kind}_unit", "unknown"), ylim=(0, None))
    _year_axis(axes)


def _year_axis(axes: Axes) -> None:
    axes.set_xlabel("Year class")
    axes.locator_params(axis="x", integer=True, nbins=6)


def _curve(fit: pd.Series) -> Curve:
    return Curve(
        fit["model"],
        fit["log_recruits" if fit["model"] == "constant" else "log_alpha"],
        np.nan_to_num(fit["beta"]),
        fit["shape"],
    )


def _curves(data: StockData, whole: Pairs, unit: str, fits: pd.DataFrame, axes: Axes) -> None:
    pairs = data.pairs()
    aside = ~np.isin(whole.years, pairs.years)
    axes.plot(whole.spawners[aside], whole.recruits[aside], "o", color=SET_ASIDE, mew=0)
    axes.plot(pairs.spawners, pairs.recruits, "o", color=INK, alpha=0.6, mew=0)
    if len(fits):
        spawners = pairs.spawners.max() * np.linspace(0.001, 1, 300)
        best = fits.sort_values("weight", ascending=False, kind="stable").drop_duplicates("model")
        for _, fit in best.iterrows():
            style = list(MODEL_NAMES).index(fit["model"]) % len(PALETTE)
            label = f"{fit_name(fit['model'], fit['errors'])} {fit['weight']:.2f}"
            recruits = _curve(fit).recruits(spawners)
            axes.plot(spawners, recruits, color=PALETTE[style], ls=DASHES[style], label=label)
        axes.legend(fontsize=6, ncols=2, loc="upper center", bbox_to_anchor=(0.45, -0.25))
    per_area = "/km²" if "area_km2" in data.info else ""
    own_unit = data.info.get("recruit_unit", "unknown") + per_area
    axes.set(
        title="Recruits against spawners",
        xlabel=f"Spawners ({unit})",
        ylabel=f"Recruits × SPR ({unit})" if whole.standardized else f"Recruits ({own_unit})",
        xlim=(0, None),
        ylim=(0, 1.08 * whole.recruits.max()),
    )


def _residuals(pairs: Pairs, fit: pd.Series, axes: Axes) -> None:
    axes.bar(pairs.years, np.log(pairs.recruits / _curve(fit).recruits(pairs.spawners)))
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(title=f"Residuals: {fit_name(fit['model'], fit['errors'])}", ylabel="ln(R ÷ curve)")
    _year_axis(axes)


def _variability(pairs: Pairs, unit: str, fit: pd.Series, axes: Axes) -> None:
    # That analysis divides each series by its own maximum.
    most, share = pairs.spawners.max(), np.linspace(0, 1, 100)
    mean = fit["log_alpha"] + np.log(pairs.recruits.max() / most) - fit["beta"] * share
    _band(axes, most * share, mean, np.exp((fit["eta0"] + fit["eta1"] * share) / 2))
    axes.plot(
        pairs.spawners, np.log(pairs.recruits / pairs.spawners), "o", color=INK, alpha=0.6, mew=0
    )
    axes.set(
        title=f"Survival variability: η₁ = {fit['eta1']:.2f} (SE {fit['eta1_se']:.2f})",
        xlabel=f"Spawners ({unit})",
        ylabel="ln(R/S)",
    )


def _productivity(states: pd.DataFrame, axes: Axes) -> None:
    _band(axes, *(states[name].to_numpy() for name in ("year", "log_alpha", "log_alpha_se")))
    axes.set(title="Productivity through time", ylabel="ln α")
    _year_axis(axes)


def _band(axes: Axes, x: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> None:
    half = critical_value() * sd
    band(axes, x, mean, mean - half, mean + half)
