"""Convergence diagnostics for Markov chains (Vehtari, Gelman, Simpson, Carpenter and Burkner 2021).

They equal arviz-stats', which would add a second to each job's start and is three times slower.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from yearclass.arrays import Floats

VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Convergence:
    """One value for each parameter."""

    r_hat: Floats  # the larger of the rank-normalised split R-hat and its folded form
    ess_bulk: Floats
    ess_tail: Floats  # the smaller of the effective sizes for the 5% and 95% quantiles
    mcse: Floats  # Monte Carlo standard error of the mean


def diagnose(draws: Floats) -> Convergence:
    """Diagnose continuous parameters, from draws of shape (chain, draw) or (chain, draw, k)."""
    by_parameter = np.moveaxis(np.atleast_3d(draws), 2, 0)
    step = max(1, VALUES_AT_ONCE // by_parameter[0].size)
    with np.errstate(divide="ignore", invalid="ignore"):
        pieces = [_diagnose(by_parameter[i : i + step]) for i in range(0, len(by_parameter), step)]
    return Convergence(*np.hstack(pieces))


def _diagnose(draws: Floats) -> Floats:
    half = draws.shape[2] // 2
    split = np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)
    split = np.ascontiguousarray(split)
    size = split[0].size
    scores = ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))
    bulk, ordered = _normalise(split, scores)
    low, median, high = (
        ordered[:, int(share * (size - 1)), None, None] for share in (0.05, 0.5, 0.95)
    )
    median = (median + ordered[:, size // 2, None, None]) / 2
    folded, _ = _normalise(np.abs(split - median), scores)
    found = [
        np.maximum(_r_hat(bulk), _r_hat(folded)),
        _effective_size(bulk),
        np.min([_effective_size((split <= at).astype(float)) for at in (low, high)], axis=0),
        ordered.std(axis=1, ddof=1) / np.sqrt(_effective_size(split)),
    ]
    return np.where(ordered[:, 0] < ordered[:, -1], found, np.nan)


def _normalise(split: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Each draw's normal score by rank, and the draws in order."""
    flat = split.reshape(len(split), -1)
    order = np.argsort(flat, axis=1)
    normal = np.empty_like(flat)
    np.put_along_axis(normal, order, scores, axis=1)
    return normal.reshape(split.shape), np.take_along_axis(flat, order, axis=1)


def _r_hat(split: Floats) -> Floats:
    within = split.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt(1 - 1 / split.shape[2] + split.mean(axis=2).var(axis=1, ddof=1) / within)


def _effective_size(split: Floats) -> Floats:
    """By Geyer's initial monotone sequence of paired autocorrelations."""
    count, chains, n = split.shape
    means, padded = split.mean(axis=2), next_fast_len(2 * n, real=True)
    spectrum = rfft(split - means[..., None], padded)
    covariance = irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), padded)[:, :n] / n
    total = covariance[:, :1] + means.var(axis=1, ddof=1)[:, None]
    rho = 1 - (covariance[:, :1] * n / (n - 1) - covariance) / total
    rho[:, 0] = 1
    pairs = rho[:, : (n - 1) // 2 * 2].reshape(count, -1, 2).sum(axis=2)
    ended = pairs <= 0
    ended[:, -1] = True
    end = ended.argmax(axis=1)
    counted = np.arange(pairs.shape[1]) < end[:, None]
    time = 2 * (np.minimum.accumulate(pairs, axis=1) * counted).sum(axis=1) - 1
    time += np.maximum(rho[np.arange(count), 2 * end], 0)
    return chains * n / np.maximum(time, 1 / np.log10(chains * n))
