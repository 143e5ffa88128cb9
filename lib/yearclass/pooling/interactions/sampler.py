"""Drawing from the posterior of one model (Minto 2011, section 5.3.3 and appendix C.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.random import Generator

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.pooling.interactions.kernel import Priors, Series, run_chain
from yearclass.pooling.interactions.structure import (
    FEWEST_REGIONS,
    MODELS,
    PRIORS,
    Model,
    Region,
    VaguePriors,
)

THESIS_PRIORS = VaguePriors()


@dataclass(frozen=True)
class Posterior:
    """Draws by parameter: (chain, draw) for a shared one, (chain, draw, region) for a regional.

    The names are `log_alpha`, `beta`, `gamma`, `sigma` and `phi`. A hierarchical model adds the
    mean and SD of each coefficient among regions (`mu_gamma`, `sd_gamma`), and their correlations
    (`cor_beta_gamma`). Several drivers have `gamma1`, `gamma2` and so on.
    """

    model: Model
    parameters: dict[str, Floats]
    deviance: Floats  # -2 ln p(log survival | regional parameters), by chain and draw


def sample_interactions(
    regions: Sequence[Region],
    model: str,
    rng: Generator,
    *,
    prior: str = "half_t",
    draws: int = 5000,
    chains: int = 4,
    error_cv: float = 0.0,
    exact_drivers: Sequence[int] = (),
    vague: VaguePriors = THESIS_PRIORS,
) -> Posterior:
    """Sample one of `MODELS`, keeping `draws` from each chain after a warm-up.

    `prior` is on the covariance of the k coefficients among regions:

    - `half_t`: Huang and Wand (2013), with 2 df and scale 1;
    - `inverse_wishart`: k + 1 df and the identity as scale;
    - `scaled_inverse_wishart`: coefficient = xi x raw, with xi uniform, and with the inverse
      Wishart and the vague normal prior on the raw covariance and mean.

    With `error_cv`, recruits, spawners and the drivers not among `exact_drivers` carry
    independent lognormal errors of variance ln(1 + CV^2), and their true logarithms have flat
    priors.
    """
    if model not in MODELS or prior not in PRIORS:
        raise ValueError(f"models are {', '.join(MODELS)}; priors are {', '.join(PRIORS)}")
    form = MODELS[model]
    if error_cv and (form.phi or len(form.terms) < 3):
        raise ValueError("measurement error needs all three terms and independent errors")
    fewest = FEWEST_REGIONS if form.pooling == "hierarchical" else 1
    if len(regions) < fewest:
        raise Declined("too_few_regions", f"{len(regions)} can be used, and {fewest} are needed")
    for region in regions:
        region.check()

    form = form.with_drivers(regions[0].drivers.shape[1])
    series, terms = _arrange(regions, form), len(form.terms)
    error = float(np.log1p(error_cv**2))
    priors = Priors(
        kind=PRIORS.index(prior),
        coefficient_variance=float(vague.coefficient_sd**2),
        largest_scale=float(vague.largest_scale),
        error_variance=error,
    )
    exact = [0, *(2 + index for index in exact_drivers)]
    error_sds = np.sqrt(error) * ~np.isin(form.columns, exact)
    groups = len(series.starts) - 1
    sizes = {None: 0, "shared": 1, "regional": groups}
    widths = (groups * terms, sizes[form.sigma], sizes[form.phi], terms, terms**2, 1)
    kept = [np.empty((chains, draws, width)) for width in widths]
    # A coefficient that moves log survival by 1 over its column's range is of a plausible size.
    sds = 1 / np.abs(series.rows[:, :terms]).max(axis=0)
    sigma = np.mean([region.log_survival.std() for region in regions])
    warmup = int(np.clip(draws // 4, 100, 500))
    for chain, own in enumerate(rng.spawn(chains)):
        point, top = np.zeros((terms, terms + 1)), vague.largest_scale / 2
        np.fill_diagonal(point, np.log(np.minimum(sds * own.lognormal(0, 1, terms), top)))
        point = point if form.pooling == "hierarchical" else point[:0]
        sigmas = np.minimum(sigma * own.lognormal(0, 0.5, widths[1]), top)
        phis = own.uniform(-0.8, 0.8, widths[2])
        out = tuple(values[chain] for values in kept)
        run_chain(series, priors, error_sds, point, sigmas, phis, warmup, out, own)
    if not np.isfinite(kept[5]).all():
        raise Declined("sampler_failed", "the likelihood overflowed; check the units of the data")
    return Posterior(form, _named(form, *kept[:5]), kept[5][..., 0])


def _arrange(regions: Sequence[Region], model: Model) -> Series:
    """Stack the regions. Under complete pooling they are one group, made of several series."""
    lengths = [len(region.years) for region in regions]
    rows = np.empty((sum(lengths), len(model.terms) + 1))
    rows[:, :-1] = np.vstack([region.design[:, model.columns] for region in regions])
    rows[:, -1] = np.concatenate([region.log_survival for region in regions])
    group = np.repeat(np.arange(len(regions)), lengths) * (model.pooling != "pooled")
    gap = np.concatenate([region.gaps for region in regions]) * (model.phi is not None)
    span = gap.max() + 1
    keys, blocks, counts = np.unique(group * span + gap, return_inverse=True, return_counts=True)
    groups, gaps = np.divmod(keys, span)
    starts = np.searchsorted(groups, np.arange(groups[-1] + 2))
    return Series(rows, blocks, gaps, counts, groups, starts)


def _named(
    model: Model, coefficients: Floats, sigma: Floats, phi: Floats, means: Floats, roots: Floats
) -> dict[str, Floats]:
    terms = model.terms
    named = {term: coefficients[..., i :: len(terms)] for i, term in enumerate(terms)}
    if model.pooling == "pooled":
        named = {term: values[..., 0] for term, values in named.items()}
    for name, values, sharing in (("sigma", sigma, model.sigma), ("phi", phi, model.phi)):
        if sharing:
            named[name] = values if sharing == "regional" else values[..., 0]
    if model.pooling == "hierarchical":
        roots = roots.reshape(*means.shape, len(terms))
        covariance = roots @ roots.swapaxes(2, 3)
        sds = np.sqrt(np.diagonal(covariance, axis1=2, axis2=3))
        named |= {f"mu_{term}": means[..., i] for i, term in enumerate(terms)}
        named |= {f"sd_{term}": sds[..., i] for i, term in enumerate(terms)}
        for i, j in combinations(range(len(terms)), 2):
            named[f"cor_{terms[i]}_{terms[j]}"] = covariance[..., i, j] / sds[..., i] / sds[..., j]
    return named
