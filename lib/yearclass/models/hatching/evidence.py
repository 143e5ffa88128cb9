"""Comparing hatch-date models by marginal likelihood."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from yearclass.models.hatching.design import HatchData
from yearclass.models.hatching.fit import HatchFit, HatchModel
from yearclass.models.hatching.survival import FREE, working

# Normal priors on `theta`. That of phi has the mean and variance of a uniform on 0 to 1.
PRIOR_MEAN = working(0.1, 2.0, 0.0, 0.5)
PRIOR_SD = np.array([1.5, 1.0, 1.0, np.sqrt(1 / 12)])


def log_marginal_likelihood(fit: HatchFit) -> float:
    """Laplace's approximation, given the smoothing parameters and the error variance.

    The penalties are normal priors on curvature. The paper leaves the other priors improper, which
    makes a comparison depend on the covariates' units. Here the unpenalized directions have the
    density of a prior worth one observation, as in BIC, and `theta` has the priors above.
    """
    data, smooths, free = fit.data, fit.smooths, FREE[fit.model.form]
    n = len(data.year)
    variance = (smooths.rss + smooths.roughness) / n
    design, slopes = fit.design, fit.slopes[:, :free]
    straight = [
        np.linalg.eigh(term.spline.penalty)[1][:, : 1 if term.kind == "smooth" else 2]
        for term in fit.terms
    ]
    unpenalized = design @ block_diag(*straight)
    log_det_prior = smooths.log_det_penalty + np.linalg.slogdet(unpenalized.T @ unpenalized / n)[1]

    shared = design.T @ slopes
    information = (slopes.T @ slopes - shared.T @ smooths.inverse @ shared) / variance
    sd = PRIOR_SD[:free]
    widened = np.eye(free) + information * np.outer(sd, sd)
    # Expand about the estimate. One Newton step from there reaches the posterior's mode.
    distance = (fit.theta - PRIOR_MEAN)[:free] / sd
    gradient = sd * (slopes.T @ fit.residuals) / variance - distance
    surprise = distance @ distance - gradient @ np.linalg.solve(widened, gradient)
    occam = smooths.log_det_hessian - log_det_prior + np.linalg.slogdet(widened)[1] + surprise
    return float(-(n * (np.log(2 * np.pi * variance) + 1) + occam) / 2)


def variants(data: HatchData, model: HatchModel) -> Iterator[tuple[str, HatchData, HatchModel]]:
    """Each other form of intervention, then the model less each covariate, which is named."""
    if model.intervention_year is not None:
        for form in FREE:
            if form != model.form:
                yield "", data, replace(model, intervention=form)
    for name in (*data.varying, *data.smooths):
        yield name, data.without(name), model
