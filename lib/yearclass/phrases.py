"""Numbers as they are written in sentences."""


def with_interval(estimate: float, low: float, high: float, digits: int = 2) -> str:
    """As in "-1.28 (95% interval -1.65 to -0.90)"."""
    return f"{estimate:.{digits}f} (95% interval {low:.{digits}f} to {high:.{digits}f})"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def simulated_p(p: float, replicates: float, sides: int = 1) -> str:
    """A Monte Carlo p, which cannot fall below a floor that the replicates set."""
    floor = sides / (replicates + 1)
    return f"p at most {floor:.2g}" if p <= floor * (1 + 1e-9) else f"p = {p:.2g}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """As in "1 stock" or "1,204 stocks"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
