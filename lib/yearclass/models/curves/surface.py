"""One curve's likelihood on one series: where to search it, and what its coordinates mean."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.curves import likelihood
from yearclass.models.curves.forms import MODELS, Curve
from yearclass.models.curves.likelihood import CENTRE, LEVEL, LOG_SPAWNERS, LOG_SURVIVAL, SLOPE

CODES = {
    "ricker": likelihood.RICKER,
    "beverton_holt": likelihood.BEVERTON_HOLT,
    "deriso_schnute": likelihood.DERISO_SCHNUTE,
    "hockey_stick": likelihood.HOCKEY_STICK,
    "depensatory_beverton_holt": likelihood.DEPENSATORY,
    "density_independent": likelihood.DENSITY_INDEPENDENT,
    "constant": likelihood.HOCKEY_STICK,  # whose break is at the fewest spawners
}
FIXED = np.zeros(1)
PHIS = np.array([-99, -80, -60, -45, -30, -15, 0, 12, 24, 36, 47, 58, 68, 78, 86, 93, 99]) / 100
# Bends of a Deriso-Schnute curve that comes down to zero, the first just past the largest stock.
DOMED = np.array([-14, -9, -6, -4, -3, -2.25, -1.5, -1, -0.5])
GRID_STEP = 0.5
# Past the data's own range a curve soon reaches its limiting form, so the grid can open out.
TAIL = np.array([1, 2.5, 5, 12])


@dataclass(frozen=True)
class Series:
    """Positive pairs in ascending years."""

    years: Floats
    spawners: Floats
    log_survival: Floats


class Surface:
    def __init__(
        self,
        series: Series,
        model: str,
        ar1: bool,
        first: int | None = None,
        hockey_break: float | None = None,
    ) -> None:
        """Use only the `first` pairs if given, with a curve that stays positive at the next."""
        n = first or len(series.years)
        self.model, self.n, self.parameters = model, n, MODELS[model] + ar1
        self.parameters -= hockey_break is not None
        self.scale = series.spawners[: n + 1].max()
        self.data = data = np.zeros((6, n))
        data[likelihood.SPAWNERS] = series.spawners[:n] / self.scale
        data[LOG_SPAWNERS] = np.log(data[likelihood.SPAWNERS])
        data[LOG_SURVIVAL] = series.log_survival[:n]
        data[likelihood.GAP, 1:] = series.years[1:n] - series.years[: n - 1]
        self.least = data[likelihood.SPAWNERS].min()
        self.axes = (*self._curve_axes(ar1, hockey_break), self._phis() if ar1 else FIXED)

    def optimum(self) -> Floats:
        """The best point, as an array of one row."""
        return likelihood.search(CODES[self.model], self.data, *self.axes)

    def solve(self, points: Floats) -> Floats:
        return likelihood.solve(CODES[self.model], self.data, points)

    def best_curve(self, point: Floats, solution: Floats) -> Curve:
        slope = solution[SLOPE]
        return self.curves(point, solution[LEVEL] + slope * solution[CENTRE], slope)

    def curves(self, points: Floats, log_alpha: Floats, slope: Floats) -> Curve:
        """The curves at these points, in the data's own units."""
        bend, dip, _ = points.T
        beta = np.expm1(bend)
        shape: Floats | float = np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            match self.model:
                case "ricker":
                    beta = slope
                case "hockey_stick":
                    beta = np.exp(bend)
                case "constant":
                    log_alpha, beta = log_alpha + np.log(self.least * self.scale), 0 * bend
                case "deriso_schnute":
                    beta = slope * np.where(bend == 0, 1, beta / bend)
                    shape = np.where(bend == 0, 0, -bend / slope)
                case "depensatory_beverton_holt":
                    shape = self.scale / (beta + 1 / (self.least * np.expm1(dip)))
        return Curve(self.model, log_alpha, beta / self.scale, shape)

    def edges(self, points: Floats) -> tuple[bool, bool]:
        """Whether any point has beta at its lower limit, and at its upper limit."""
        bends = self.axes[0]
        if len(bends) == 1:
            return False, False
        lower = self.model != "deriso_schnute" and points[:, 0].min() <= bends[0]
        return bool(lower), bool(points[:, 0].max() >= bends[-1])

    def _curve_axes(self, ar1: bool, hockey_break: float | None) -> tuple[Floats, Floats]:
        if self.model == "constant":
            return -np.log([self.least]), FIXED
        if hockey_break is not None:
            return np.log([self.scale / hockey_break]), FIXED
        if self.model in ("ricker", "density_independent"):
            return FIXED, FIXED
        if self.model == "hockey_stick":
            return self._breaks(ar1), FIXED
        bends = _ladder(int((2 - np.log(self.least)) / GRID_STEP))
        if self.model == "deriso_schnute":
            bends = np.concatenate([DOMED, bends])
            return np.union1d(bends, (bends[1:] + bends[:-1]) / 2) if ar1 else bends, FIXED
        return bends, bends if self.model == "depensatory_beverton_holt" else FIXED

    def _breaks(self, ar1: bool) -> Floats:
        """A break at each spawner value, and at the least-squares place between each two.

        With independent errors the optimum is one of these. With AR(1) errors, breaks just to
        either side of each spawner value show whether there is a dip between two.
        """
        order = np.argsort(self.data[LOG_SPAWNERS])
        log_spawners, log_survival = self.data[LOG_SPAWNERS, order], self.data[LOG_SURVIVAL, order]
        if ar1:
            between = log_spawners[:-1] + np.diff(log_spawners) * np.array([[0.01], [0.5], [0.99]])
            return np.unique(-np.append(log_spawners, between))
        counts = np.arange(1, self.n)
        log_alpha = log_survival[:-1].cumsum() / counts
        plateau = ((log_survival + log_spawners)[:0:-1].cumsum() / counts)[::-1]
        between = np.clip(plateau - log_alpha, log_spawners[:-1], log_spawners[1:])
        return np.unique(-np.concatenate([log_spawners, between]))

    def _phis(self) -> Floats:
        # Pink salmon lines have only even gaps, which say nothing of the sign of phi.
        return PHIS if (self.data[likelihood.GAP] % 2).any() else PHIS[PHIS >= 0]


@cache
def _ladder(steps: int) -> Floats:
    return np.append(GRID_STEP * np.arange(steps + 1), GRID_STEP * steps + TAIL)
