"""Figures of the `curves` analysis."""

from collections.abc import Iterator

from yearclass.figures.style import Plot, panels
from yearclass.tables.results import Results


def draw(results: Results) -> Iterator[Plot]:
    curves = results.table("curves")
    if len(curves):
        figure, (axes,) = panels()
        axes.hist(curves["log_alpha"])
        axes.set(xlabel="ln α", ylabel="Stocks")
        yield Plot("log_alpha", figure, "Ricker productivity across stocks.")
