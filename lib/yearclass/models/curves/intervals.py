"""95% profile-likelihood intervals for a curve's parameters and its reference points.

A quantity's profile interval is its range over the curves whose deviance is within a cutoff of
the least. So that region is mapped once, and every interval is read from it. The cutoff is
n ln(1 + t^2 / df), which gives the exact t interval where the model is linear.
"""

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.curves import likelihood
from yearclass.models.curves.forms import Curve
from yearclass.models.curves.likelihood import DEVIANCE
from yearclass.models.curves.surface import Surface
from yearclass.models.reference_points import reference_points
from yearclass.numerics.intervals import critical_value

Limits = dict[str, tuple[float, float]]
REFERENCE_POINTS = ("steepness", "s_msy", "u_msy", "s_gen")
# Grid points along each axis, by the number of axes.
RESOLUTION = {1: 33, 2: 21, 3: 13}
# How far each finer grid reaches past the points known so far, as a share of their extent.
MARGIN = 0.2
MOST_SURVEYS = 20
BISECTIONS = 8
# About how many curves are drawn round the rim of the region.
RIM_CURVES = 800
# An upper limit this many times the most spawners observed is no limit.
FAR_BEYOND_DATA = 1000


def profile_limits(
    surface: Surface, best: Floats, with_reference_points: bool
) -> tuple[Limits, Curve]:
    """Each quantity's interval, NaN where the data set no limit, and the curves on the rim."""
    df = surface.n - surface.parameters
    cutoff = surface.solve(best)[0, DEVIANCE] + surface.n * np.log1p(critical_value(df) ** 2 / df)
    points = _region(surface, best, cutoff)
    curves = _rim(surface, points, cutoff)
    values = {"log_alpha": curves.log_alpha, "beta": curves.beta, "shape": curves.shape}
    values["phi"] = points[:, 2]
    if with_reference_points:
        found = reference_points(curves)
        values |= {name: getattr(found, name) for name in REFERENCE_POINTS}
    limits = {
        name: [float(np.fmin.reduce(it, axis=None)), float(np.fmax.reduce(it, axis=None))]
        for name, it in values.items()
    }
    open_below, open_above = _unbounded(surface, points, curves, values.get("s_msy"))
    if surface.edges(points)[0]:
        limits["beta"][0] = 0.0
    return {
        name: (np.nan if name in open_below else low, np.nan if name in open_above else high)
        for name, (low, high) in limits.items()
    }, curves


def _unbounded(
    surface: Surface, points: Floats, curves: Curve, s_msy: Floats | None
) -> tuple[set[str], set[str]]:
    """The quantities whose lower, and whose upper, limit only marks the end of the search."""
    below: set[str] = set()
    above: set[str] = set()
    no_ceiling, no_slope = surface.edges(points)
    if no_slope:
        below |= {"s_msy", "s_gen"}
        above |= {"log_alpha", "beta", "steepness", "u_msy"}
    if no_ceiling or (curves.beta <= 0).any():
        above |= {"s_msy", "s_gen"}
        if surface.model == "deriso_schnute":
            below.add("shape")
            above.add("shape")
    if surface.model == "depensatory_beverton_holt":
        proportional_to_square = (points[:, 0] == 0) & (points[:, 1] == surface.axes[1][-1])
        if proportional_to_square.any():
            above |= {"log_alpha", "shape"}
    if s_msy is not None and (np.isnan(s_msy) & (curves.beta > 0)).any():
        below |= set(REFERENCE_POINTS)  # some of these curves cannot replace themselves
    if s_msy is not None and (s_msy > FAR_BEYOND_DATA * surface.scale).any():
        above |= {"s_msy", "s_gen"}
    return below, above


def _region(surface: Surface, best: Floats, cutoff: float) -> Floats:
    """Points inside the cutoff and on its edge."""
    free = [axis for axis, values in enumerate(surface.axes) if len(values) > 1]
    if not free:
        return best
    # The search grid finds every separate piece of the region.
    axes = [np.union1d(values, at) for values, at in zip(surface.axes, best[0], strict=True)]
    coarse = points = _survey(surface, _mesh(axes), cutoff)
    # A narrow ridge slips between its lines, so lay finer grids along the region's own axes.
    low, high = ([values[end] for values in surface.axes] for end in (0, -1))
    steps = np.linspace(-MARGIN, 1 + MARGIN, RESOLUTION[len(free)])
    for _ in range(MOST_SURVEYS):
        centre = points.mean(axis=0)
        offsets = (points - centre)[:, free]
        directions = np.linalg.eigh(offsets.T @ offsets)[1]
        start, extent = (offsets @ directions).min(axis=0), np.ptp(offsets @ directions, axis=0)
        turned = start + extent * _mesh([steps] * len(free))
        grid = centre + turned @ directions.T @ np.eye(3)[free]
        points = np.concatenate([coarse, _survey(surface, np.clip(grid, low, high), cutoff)])
        if (np.ptp(points[:, free] @ directions, axis=0) <= (1 + MARGIN / 3) * extent).all():
            break
    return points


def _mesh(axes: list[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _survey(surface: Surface, grid: Floats, cutoff: float) -> Floats:
    """A grid's points that are inside the cutoff, and the places where its lines cross it."""
    inside = (surface.solve(grid.reshape(-1, 3))[:, DEVIANCE] < cutoff).reshape(grid.shape[:-1])
    inner, outer = [], []
    for axis in range(inside.ndim):
        lines, within = grid.swapaxes(0, axis), inside.swapaxes(0, axis)
        leaving, entering = within[:-1] & ~within[1:], ~within[:-1] & within[1:]
        inner += [lines[:-1][leaving], lines[1:][entering]]
        outer += [lines[1:][leaving], lines[:-1][entering]]
    edge = np.concatenate(inner)
    step = np.concatenate(outer) - edge
    for _ in range(BISECTIONS):
        step /= 2
        edge += step * (surface.solve(edge + step)[:, DEVIANCE] < cutoff)[:, None]
    return np.concatenate([grid[inside], edge])


def _rim(surface: Surface, points: Floats, cutoff: float) -> Curve:
    """At each point, curves round the ellipse of level and slope that reaches the cutoff."""
    at = surface.solve(points).T
    spare = at[likelihood.RSS] * np.exp((cutoff - at[DEVIANCE]) / surface.n)
    spare -= at[likelihood.FREE_RSS]
    centre, spread = at[likelihood.FREE_SLOPE], at[likelihood.SPREAD]
    slope = centre[None]
    if spread.all():
        reach = np.sqrt(spare / spread)
        low, high = np.maximum(centre - reach, at[likelihood.FLOOR]), centre + reach
        angles = np.linspace(0, np.pi, max(RIM_CURVES // (2 * len(points)), 9))[:, None]
        slope = low + (high - low) * (1 - np.cos(angles)) / 2
    half = np.sqrt(np.maximum(spare - spread * (slope - centre) ** 2, 0) / at[likelihood.WEIGHT])
    log_alpha = at[likelihood.LEVEL] + slope * at[likelihood.CENTRE]
    return surface.curves(points, np.array([log_alpha - half, log_alpha + half]), slope)
