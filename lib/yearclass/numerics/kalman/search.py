"""The global search over a system's coordinates: a grid, then a climb from each of its peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Floats
from yearclass.numerics.kalman.filter import Problem, climb, fill_logliks, loglik_at

# A variance is set to zero if that costs less log likelihood than this.
NEGLIGIBLE = 1e-7
SIMPLEXES = tuple(size * np.eye(6, 3, -1) for size in (0.9, 0.03))


@dataclass(frozen=True)
class Grid:
    """Values of the three coordinates. The first `free` are then refined, and the rest held."""

    axes: tuple[Sequence[float], Sequence[float], Sequence[float]]
    free: int
    peaks: int  # how many of the highest peaks are climbed

    @cached_property
    def points(self) -> Floats:
        return _product(self.axes)

    @cached_property
    def steps(self) -> Floats:
        """Half the local spacing at each point."""
        return _product([np.gradient(it) / 2 if len(it) > 1 else [0.05] for it in self.axes])


def maximize(problem: Problem, grids: Sequence[Grid]) -> tuple[float, Floats]:
    """The highest log likelihood, and its point. A variance on the boundary is exactly zero."""
    # The origin has no signal at all. It comes first, so that it wins a tie.
    point = np.zeros(3)
    best = loglik_at(problem, point)
    for grid in grids:
        logliks = np.empty(len(grid.points))
        fill_logliks(problem, grid.points, logliks)
        for peak in _peaks(logliks, grid):
            value, found = _refine(problem, grid.points[peak], grid.steps[peak], grid.free)
            if value > best + NEGLIGIBLE:
                best, point = value, found
    return best, point


def _refine(problem: Problem, start: Floats, steps: Floats, free: int) -> tuple[float, Floats]:
    point, values = start, np.empty(free + 1)
    # A simplex can stall astride a peak, so it is started again, smaller, from where it stops.
    for shape in SIMPLEXES:
        simplex = point + shape[: free + 3] * steps
        best = climb(problem, simplex, values)
        value, point = values[best], simplex[best]
    for axis in range(min(free, 2)):
        edge = point.copy()
        edge[axis] = round(point[axis] / (np.pi / 2)) * (np.pi / 2)
        if (at_edge := loglik_at(problem, edge)) > value - NEGLIGIBLE:
            value, point = at_edge, edge
    return float(value), point


def _peaks(logliks: Floats, grid: Grid) -> NDArray[np.intp]:
    """The points that no neighbour along a free axis exceeds, highest first."""
    surface = logliks.reshape([len(axis) for axis in grid.axes])
    is_peak = np.isfinite(surface)
    for axis in range(grid.free):
        along, marks = surface.swapaxes(0, axis), is_peak.swapaxes(0, axis)
        marks[1:] &= along[1:] > along[:-1]
        marks[:-1] &= along[:-1] >= along[1:]
    found = np.flatnonzero(is_peak)
    return found[np.argsort(-logliks[found], kind="stable")[: grid.peaks]]


def _product(axes: Sequence[Sequence[float] | Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3).astype(float)
