"""Series that are like the drivers in all but their timing (Prichard and Theiler 1994)."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from yearclass.arrays import Floats

FEWEST_SHARED_YEARS = 8


def surrogates(series: Floats, count: int, rng: Generator) -> Iterator[Floats]:
    """For each row of `series` (by year, NaN where unknown), its surrogates by year and replicate.

    Each keeps its row's straight line. What is left is mirrored, so that its ends meet, and its
    Fourier phases are turned at random, which keeps its autocorrelation. Every row is turned by
    the same angles, which keeps the correlations between rows.
    """
    distinct, which = np.unique(np.nan_to_num(series, nan=np.inf), axis=0, return_inverse=True)
    distinct[np.isinf(distinct)] = np.nan
    years = np.arange(series.shape[1])
    known = np.isfinite(distinct)
    fits = [np.polyfit(years[at], row[at], 1) for row, at in zip(distinct, known, strict=True)]
    lines = np.array([np.polyval(fit, years) for fit in fits])
    swings = _completed(distinct - lines)
    spectra = np.fft.rfft(np.hstack([swings, swings[:, ::-1]]))
    turns = np.exp(2j * np.pi * rng.random((count, spectra.shape[1])))
    last = -1
    for row in which.ravel().tolist():
        if row != last:
            turned = lines[row] + np.fft.irfft(spectra[row] * turns)[:, : len(years)]
        last = row
        yield turned.T


def _completed(swings: Floats) -> Floats:
    """Fill each unknown year from the row most like its own, among those that have that year.

    Zeros would make rows that cover different years seem less alike than they are.
    """
    known = np.isfinite(swings).astype(float)
    values = np.nan_to_num(swings)
    products, squares = values @ values.T, known @ (values**2).T
    usable = (known @ known.T >= FEWEST_SHARED_YEARS) & (squares * squares.T > 0)
    slopes = np.divide(products, squares, out=np.zeros_like(products), where=usable)
    likeness, filled = slopes * slopes.T, values.copy()
    for year in range(swings.shape[1]):
        rows = np.flatnonzero(known[:, year] == 0)
        best = (likeness[rows] * known[:, year]).argmax(axis=1)
        filled[rows, year] = slopes[rows, best] * values[best, year]
    return filled
