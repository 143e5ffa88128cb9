"""Posterior draws as a netCDF file that `arviz.from_netcdf` opens."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import h5netcdf
import h5py
import numpy as np

from yearclass.arrays import Floats
from yearclass.atomic import atomic

Variables = Mapping[str, Floats]


def write_draws(
    path: Path, groups: Mapping[str, Variables], stocks: Sequence[str], notes: Mapping[str, str]
) -> None:
    """Write ArviZ groups, such as `posterior`, of arrays by (chain, draw) or (chain, draw, stock).

    Single precision halves the file, and is far finer than the Monte Carlo error.
    """
    with atomic(path) as partial, h5netcdf.File(partial, "w") as file:
        file.attrs.update(notes)
        for name, variables in groups.items():
            group = file.create_group(name)
            if not variables:
                continue
            shape = max((values.shape for values in variables.values()), key=len)
            labels = [np.arange(shape[0]), np.arange(shape[1]), np.array(stocks, dtype=object)]
            group.dimensions = dict(zip(("chain", "draw", "stock"), shape, strict=False))
            axes = tuple(group.dimensions)
            for axis, values in zip(axes, labels, strict=False):
                kind = h5py.string_dtype() if axis == "stock" else np.int64
                group.create_variable(axis, (axis,), kind, data=values)
            for variable, draws in variables.items():
                group.create_variable(variable, axes[: draws.ndim], data=draws.astype(np.float32))
