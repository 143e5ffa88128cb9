"""The data of a hatch-date model, and the spline terms built on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined
from yearclass.numerics.penalized import Penalty
from yearclass.numerics.splines import RegressionSpline, regression_spline


@dataclass(frozen=True)
class HatchData:
    """One value for each survey and hatch day. Days count from 1 January of `year`, as day 1."""

    year: Integers
    hatch_day: Floats
    age: Floats  # days from hatch to catch
    log_abundance: Floats
    log_biomass: Floats  # an offset: zeros, if spawning biomass is not known
    groups: Mapping[str, Floats]  # shares of the spawners, which sum to 1; ones for a single group
    varying: Mapping[str, Floats] = field(default_factory=dict)  # effects vary with hatch day
    smooths: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        named = (*self.groups.values(), *self.varying.values(), *self.smooths.values())
        columns = (self.hatch_day, self.age, self.log_abundance, self.log_biomass, *named)
        if not all(len(it) == len(self.year) and np.isfinite(it).all() for it in columns):
            raise ValueError("every column needs a finite value in every row")
        if (self.age <= 0).any():
            raise ValueError("ages must be positive")

    def subset(self, keep: Mask) -> Self:
        def cut(value: Floats | Mapping[str, Floats]) -> object:
            if isinstance(value, Mapping):
                return {name: column[keep] for name, column in value.items()}
            return value[keep]

        return replace(self, **{name: cut(value) for name, value in vars(self).items()})  # type: ignore[arg-type]

    def without(self, covariate: str) -> Self:
        return replace(
            self,
            varying={name: x for name, x in self.varying.items() if name != covariate},
            smooths={name: x for name, x in self.smooths.items() if name != covariate},
        )


@dataclass(frozen=True)
class Term:
    """`multiplier` times a spline of `x`."""

    name: str
    kind: str  # hatch_curve, varying or smooth
    spline: RegressionSpline
    columns: slice

    @property
    def penalty(self) -> Penalty:
        return Penalty(self.columns.start, self.spline.penalty)

    def values(self, data: HatchData) -> tuple[Floats, Floats]:
        """x and the multiplier."""
        if self.kind == "smooth":
            return data.smooths[self.name], np.ones(len(data.year))
        return data.hatch_day, (data.varying if self.kind == "varying" else data.groups)[self.name]

    def design(self, data: HatchData) -> Floats:
        x, multiplier = self.values(data)
        return multiplier[:, None] * self.spline.basis(x)


def build_terms(data: HatchData, hatch_knots: int, knots: int) -> list[Term]:
    """Curves over hatch days carry the level. The other smooths are centred over the data."""
    several = data.groups if len(data.groups) > 1 else {}
    for name, column in (*several.items(), *data.varying.items(), *data.smooths.items()):
        if np.ptp(column) <= 1e-12 * abs(column).max():
            raise Declined("constant_covariate", f"'{name}' is the same in every row")

    def spline(name: str, x: Floats, count: int, centred: bool) -> RegressionSpline:
        try:
            return regression_spline(x, count, centred=centred)
        except Declined as refusal:
            raise Declined(refusal.reason, f"{name}: {refusal.detail}") from None

    by_day = spline("hatch day", data.hatch_day, hatch_knots, False)
    parts = [(name, "hatch_curve", by_day) for name in data.groups]
    parts += [(name, "varying", by_day) for name in data.varying]
    parts += [(name, "smooth", spline(name, x, knots, True)) for name, x in data.smooths.items()]
    ends = np.cumsum([part[2].size for part in parts]).tolist()
    return [
        Term(*part, slice(end - part[2].size, end)) for part, end in zip(parts, ends, strict=True)
    ]
