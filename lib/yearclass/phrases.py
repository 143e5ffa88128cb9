"""Numbers as they are written in sentences."""

import math
from collections.abc import Iterable


def with_interval(estimate: float, low: float, high: float, digits: int = 2) -> str:
    """As in "-1.28 (95% interval -1.65 to -0.90)"."""
    return f"{estimate:z.{digits}f} (95% interval {low:.{digits}f} to {high:.{digits}f})"


def figures(value: float, count: int = 2) -> str:
    """To so many significant figures, with every whole digit, and as a power only if extreme."""
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{count}g}"
    return f"{value:,.{max(count - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def with_figures(estimate: float, low: float, high: float) -> str:
    """As `with_interval`, for a quantity of any size: its interval sets the decimals."""
    half = (high - low) / 2
    if 1e-5 <= half < 1e9:
        return with_interval(estimate, low, high, max(1 - math.floor(math.log10(half)), 0))
    return f"{estimate:.4g} (95% interval {low:.4g} to {high:.4g})"


def from_zero(value: float, digits: int = 2) -> str:
    """The range between zero and a value, as in "-0.16 to 0"."""
    if not round(value, digits):
        return "0"
    return f"{value:.{digits}f} to 0" if value < 0 else f"0 to {value:.{digits}f}"


def p_value(p: float) -> str:
    """With a third figure where two would hide which side of 0.05 it lies."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if f'{p:.2g}' == '0.05' else 2}g}"


def simulated_p(p: float, replicates: float, sides: int = 1) -> str:
    """A Monte Carlo p, which cannot fall below a floor that the replicates set."""
    floor = sides / (replicates + 1)
    return f"p at most {floor:.2g}" if p <= floor * (1 + 1e-9) else f"p = {p:.2g}"


def of_stocks(stocks: int, species: int) -> str:
    """As in "14 stocks of 3 species". Unnamed species are not counted."""
    named = f" of {counted(species, 'species', 'species')}" if species else ""
    return counted(stocks, "stock") + named


def listed(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """As in "1 stock" or "1,204 stocks"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
