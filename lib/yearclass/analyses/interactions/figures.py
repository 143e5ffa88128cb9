"""Figures of the `interactions` analysis, after Minto (2011), figures 5.2 to 5.5 and C.1 to C.3."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yearclass.figures.style import BLUE, FAINT, GREY, INK, VERMILION, Plot, panels, shorten
from yearclass.tables.results import Results

MOST_REGIONS, MOST_COLUMNS, MOST_GROUPS, MOST_ACROSS = 20, 6, 12, 3
PERCENT_TICKS = ((-90, 900), (-75, 300), (-50, 100), (-33, 50), (-20, 25), (-10, 10), (-2, 2))
LOOKS: dict[str, dict] = {
    "unpooled": {"color": VERMILION, "linestyle": "--"},
    "hierarchical": {"color": INK, "linestyle": "-"},
    "autocorrelated": {"color": BLUE, "linestyle": "-"},
}


@dataclass(frozen=True)
class _Study:
    results: Results
    name: str
    of: str  # the one driver that is drawn
    suffix: str  # tells its figures from those of the study's other drivers

    def table(self, name: str) -> pd.DataFrame:
        rows = self.results.table(f"interaction_{name}")
        rows = rows[rows["study"] == self.name]
        if name == "models":
            return rows
        return rows[rows["driver_name" if name == "series" else "driver"] == self.of]

    @property
    def shown(self) -> list[str]:
        return sorted(self.table("regions").nlargest(MOST_REGIONS, "n")["stock"])

    @property
    def featured(self) -> dict[str, str]:
        """The model that stands for each kind."""
        models = self.table("models").set_index("featured")["model"]
        return {kind: models[kind] for kind in LOOKS if kind in models}

    @property
    def driver(self) -> str:
        first = self.table("regions").iloc[0]
        if first["driver_series"] == "product":
            return shorten(self.of)
        year = f", year class {first['lag']:+.0f}" if first["lag"] else ""
        return f"{shorten(first['driver'])} ({first['driver_unit']}{year})"

    def plot(self, name: str, figure: Figure, caption: str, by_region: bool = False) -> Plot:
        count = len(self.table("regions"))
        if by_region and count > MOST_REGIONS:
            caption += f" The {MOST_REGIONS} longest of {count:,} series are shown."
        label = f"{self.name}, {self.of}" if self.suffix else self.name
        return Plot(f"{self.name}_{name}{self.suffix}", figure, f"{label}: {caption}")


def draw(results: Results) -> Iterator[Plot]:
    regions = results.table("interaction_regions").drop_duplicates(["study", "driver"])
    for name, rows in regions.groupby("study"):
        suffixes = [f"_{place}" if len(rows) > 1 else "" for place in rows["position"]]
        drivers = [
            _Study(results, str(name), *it) for it in zip(rows["driver"], suffixes, strict=True)
        ]
        if len(drivers[0].table("effects")):
            yield _effects(drivers)
        for study, series in zip(drivers, rows["driver_series"], strict=True):
            # With several drivers, the first figure stands for the posteriors and the series.
            if study.featured and not study.suffix:
                yield _densities(study)
            if series != "product":
                yield _partial_regressions(study)
            if not study.suffix:
                yield _series(study)
            yield from _sensitivity(study)
            if series != "product":
                yield from _regressions(study)


def _effects(drivers: list[_Study]) -> Plot:
    study, across = drivers[0], min(MOST_ACROSS, len(drivers))
    stocks, down = study.shown, ceil(len(drivers) / across)
    height = down * (1.3 + 0.2 * len(stocks))
    figure, axes = panels(down, across, height=height, sharex=True, sharey=True)
    for spare in axes[len(drivers) :]:
        spare.remove()
    places = np.append(np.arange(len(stocks)), len(stocks) + 0.5)
    columns, ends = ["percent", "percent_low", "percent_high"], []
    model = study.featured.get("autocorrelated", study.featured.get("hierarchical"))
    for panel, driver in zip(axes, drivers, strict=False):
        estimates = driver.table("estimates")
        posterior = estimates[estimates["parameter"].isin(["gamma", "mu_gamma"])]
        layers = [("each stock alone, and their tested mean", INK, driver.table("effects"))]
        if model:
            layers.append((f"posterior ({model})", BLUE, posterior[posterior["model"] == model]))
        for index, (label, colour, rows) in enumerate(layers):
            rows = rows.set_index(rows["stock"].fillna("")).reindex([*stocks, ""])
            middle, low, high = np.log1p(rows[columns].clip(-99.9, 1e5).to_numpy().T / 100)
            y = places + 0.3 * (index - (len(layers) - 1) / 2)
            panel.hlines(y, low, high, colour, linewidth=1)
            panel.plot(middle, y, "o", color=colour, markersize=3, label=label)
            ends += [*np.abs(low), *np.abs(high)]
        panel.axvline(0, color=GREY, linewidth=0.8)
        panel.axhline(len(stocks) - 0.25, color=FAINT)
        panel.set_title(shorten(driver.of, 24))
    # One vague region must not squeeze all the others into a line.
    reach = 1.2 * np.nanquantile(ends, 0.95)
    step = next((it for it in PERCENT_TICKS if np.log1p(it[1] / 100) < reach), PERCENT_TICKS[-1])
    ticks = np.array([step[0], 0, step[1]])
    axes[0].set_xticks(np.log1p(ticks / 100), [f"{it:+g}%" if it else "0" for it in ticks])
    axes[0].set_yticks(places, [*map(shorten, stocks), "Overall mean"])
    axes[0].set(xlim=(-reach, reach), ylim=(places[-1] + 0.8, -0.8))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("Change in survival for one standard deviation", fontsize="medium")
    caption = (
        "each driver's effect on survival, with 95% intervals, on a log scale. Only the black "
        "overall interval allows for trends and for years that stocks share. The widest may run "
        "off the axis."
    )
    return replace(study, suffix="").plot("effects", figure, caption, by_region=True)


def _region_panels(study: _Study, **shared: bool) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    stocks, series = study.shown, study.table("series")
    columns = min(4, len(stocks))
    rows = ceil(len(stocks) / columns)
    figure, axes = panels(rows, columns, height=max(2.8, 0.8 + 1.35 * rows), **shared)
    for spare in axes[len(stocks) :]:
        spare.remove()
    for panel, stock in zip(axes, stocks, strict=False):
        panel.set_title(shorten(stock, 18), y=1)
        panel.locator_params(nbins=3)
        panel.tick_params(labelbottom=True)
    pairs = zip(axes, stocks, strict=False)
    return figure, [(panel, series[series["stock"] == stock]) for panel, stock in pairs]


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for every year, so that lines break where years are missing."""
    return rows.set_index("year").reindex(range(rows["year"].min(), rows["year"].max() + 1))


def _model_legend(figure: Figure, study: _Study) -> None:
    keys = [
        Line2D([], [], label=f"{kind} ({model})", **LOOKS[kind])
        for kind, model in study.featured.items()
    ]
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=3)


def _series(study: _Study) -> Plot:
    figure, regions = _region_panels(study, sharex=True)
    first = study.table("regions").iloc[0]
    own_axis = first["driver_series"] == "covariate"
    for panel, rows in regions:
        rows, second = _with_gaps(rows), panel.twinx() if own_axis else panel
        lines = panel.plot(rows["recruits"], ".-", color=INK, markersize=2, linewidth=1)
        lines += second.plot(rows["driver"], ".-", color=BLUE, markersize=2)
        panel.set_ylim(bottom=0)
        if own_axis:
            second.tick_params(axis="y", colors=BLUE)
            second.locator_params(axis="y", nbins=3)
    labels = [f"recruits ({first['spawner_unit']})", study.driver]
    figure.legend(lines, labels, loc="outside upper center", ncols=2)
    figure.supxlabel("Year class", fontsize="medium")
    caption = "standardized recruitment and the driver, over the year classes used."
    return study.plot("series", figure, caption, by_region=True)


def _partial_regressions(study: _Study) -> Plot:
    figure, regions = _region_panels(study)
    estimates = study.table("estimates")
    slopes = estimates[estimates["parameter"] == "gamma"].set_index(["model", "stock"])["mean"]
    featured = study.featured
    for panel, rows in regions:
        x, y = rows["driver_residual"].to_numpy(), rows["survival_residual"].to_numpy()
        panel.plot(x, y, color=FAINT, marker=".", mec=GREY, mfc=GREY, linewidth=0.9)
        panel.scatter(x[[0, -1]], y[[0, -1]], 18, ["white", INK], edgecolors=INK, zorder=3)
        ends = np.array([x.min(), x.max()])
        for kind, model in featured.items():
            panel.plot(ends, ends * slopes[model, rows["stock"].iloc[0]], **LOOKS[kind])
    _model_legend(figure, study)
    others = "spawners and the other drivers" if study.suffix else "spawners"
    figure.supxlabel(f"{study.driver}, adjusted for {others}", fontsize="medium")
    figure.supylabel("ln(R/S), adjusted likewise", fontsize="medium")
    caption = (
        f"survival against the driver, with the effect of {others} removed from both. Year classes "
        "are joined from the first (white) to the last (black). Each slope is a posterior mean γ."
    )
    return study.plot("partial_regressions", figure, caption, by_region=True)


def _densities(study: _Study) -> Plot:
    featured, densities = study.featured, study.table("densities")
    densities = densities[densities["model"].isin(featured.values())]
    overall = densities["stock"].isna()
    rows = [(shorten(stock), densities[densities["stock"] == stock]) for stock in study.shown]
    rows += [("Overall mean", densities[overall])] if overall.any() else []
    figure, (panel,) = panels(height=1.3 + 0.32 * len(rows))
    spans = []
    for place, (_, curves) in enumerate(rows):
        for kind, model in featured.items():
            curve = curves[curves["model"] == model]
            if len(curve):
                height = 0.85 * curve["density"] / curve["density"].max()
                panel.plot(curve["gamma"], height - place, **LOOKS[kind], linewidth=1)
                spans.append((curve["gamma"].min(), curve["gamma"].max()))
    # One vague region must not squeeze all the others into a line.
    lows, highs = np.array(spans).T
    low = min(0, np.quantile(lows, 0.15, method="lower"))
    high = max(0, np.quantile(highs, 0.85, method="higher"))
    panel.set_xlim(low - (high - low) / 20, high + (high - low) / 20)
    panel.set_yticks(-np.arange(len(rows)), [label for label, _ in rows], va="bottom")
    panel.set_ylim(0.8 - len(rows), 1)
    panel.grid(axis="y", color=FAINT)
    panel.axvline(0, color=GREY, linewidth=0.8)
    panel.set_xlabel(f"γ: change in ln(R/S) per unit of {study.driver}")
    _model_legend(figure, study)
    caption = (
        "posterior densities of the interaction coefficient, each drawn to the same height. "
        "Left of zero, the driver goes with lower survival. The widest may run off the axis."
    )
    return study.plot("posteriors", figure, caption, by_region=True)


def _sensitivity(study: _Study) -> Iterator[Plot]:
    refits = study.table("sensitivity")
    refits = refits[refits["parameter"] == "mu_gamma"]
    if refits.empty:
        return
    kinds = {
        "prior": (BLUE, lambda row: f"{row.prior} prior"),
        "measurement_error": (VERMILION, lambda row: f"measurement CV {row.cv:g}"),
        "leave_out": (INK, lambda row: f"without {shorten(row.left_out, 20)}"),
    }
    figure, (panel,) = panels(height=1.0 + 0.18 * len(refits))
    labels: list[str] = []
    for check, (colour, label) in kinds.items():
        rows = refits[refits["check"] == check]
        places = len(labels) + np.arange(len(rows))
        panel.hlines(places, rows["ci_low"], rows["ci_high"], colour)
        panel.plot(rows["mean"], places, "o", color=colour)
        for place, row in zip(places.tolist(), rows.itertuples(), strict=True):
            labels.append(f"{label(row)} ({row.model})")
            note = f"{row.p_negative:.2f}" + (" not converged" if row.flags else "")
            panel.text(1.02, place, note, transform=panel.get_yaxis_transform(), va="center")
    panel.text(1.02, 1, "P(< 0)", transform=panel.transAxes, va="bottom")
    panel.set_yticks(range(len(labels)), labels)
    panel.set_ylim(len(labels) - 0.4, -0.6)
    panel.axvline(0, color=GREY, linewidth=0.8)
    panel.set_xlabel(f"Overall mean γ, per unit of {study.driver}")
    caption = "the overall interaction and its 95% interval, refitted with one thing changed."
    yield study.plot("sensitivity", figure, caption)


def _regressions(study: _Study) -> Iterator[Plot]:
    model = next(iter(study.featured.values()), None)
    fits, estimates = (
        rows[(rows["model"] == model) & (rows["parameter"] == "gamma")]
        for rows in (study.table("regressions"), study.table("estimates"))
    )
    method = "meta_regression" if "unpooled" in study.featured else "least_squares"
    fits = fits[fits["method"] == method]
    columns = fits["column"].unique()[:MOST_COLUMNS]
    if not len(columns):
        return
    stocks = study.results.table("stocks").set_index("stock", drop=False).loc[estimates["stock"]]
    across = min(3, len(columns))
    down = ceil(len(columns) / across)
    figure, axes = panels(down, across, height=2.8 * down, sharey=True)
    for spare in axes[len(columns) :]:
        spare.remove()
    for panel, column in zip(axes, columns, strict=False):
        _regression(panel, stocks[column], estimates, fits[fits["column"] == column])
    margin = 1.5 * estimates["sd"].quantile(0.75)
    axes[0].set_ylim(
        min(0, estimates["mean"].min() - margin), max(0, estimates["mean"].max() + margin)
    )
    figure.supylabel(f"γ ({model}), per unit of driver", fontsize="medium")
    caption = (
        "regional interaction coefficients, with 95% intervals, against columns of the stock "
        f"table. Lines are by {method.replace('_', ' ')}, and are not a test."
    )
    yield study.plot("regressions", figure, caption)


def _regression(panel: Axes, values: pd.Series, gamma: pd.DataFrame, fit: pd.DataFrame) -> None:
    terms = fit.set_index("term")["estimate"]
    if pd.api.types.is_any_real_numeric_dtype(values):
        x, ends = values.to_numpy(float), np.array([values.min(), values.max()])
        panel.plot(ends, terms["intercept"] + terms["slope"] * ends, color=BLUE, zorder=3)
    else:
        places = np.arange(len(terms))
        x = values.astype(str).map(dict(zip(terms.index, places, strict=True))).to_numpy(float)
        x = x + np.linspace(-0.25, 0.25, len(x))
        panel.hlines(terms, places - 0.35, places + 0.35, BLUE, zorder=3)
        named = places[:: ceil(len(places) / MOST_GROUPS)]
        turn = 90 if len(named) > 3 else 0
        panel.set_xticks(named, [shorten(term, 12) for term in terms.index[named]], rotation=turn)
    panel.vlines(x, gamma["ci_low"], gamma["ci_high"], FAINT)
    panel.plot(x, gamma["mean"], "o", color=INK)
    panel.axhline(0, color=GREY, linewidth=0.8)
    panel.set_xlabel(shorten(values.name))
