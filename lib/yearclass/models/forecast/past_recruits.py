"""Regression on past recruitment, with independent errors (Zhang et al. 2010, equation 7).

Smoothness is chosen by GCV, and AIC counts effective degrees of freedom, as in mgcv's `gam`.
"""

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.models.forecast.problem import (
    Candidate,
    Coefficient,
    Estimates,
    ForecastProblem,
    Profile,
    Smooth,
)
from yearclass.numerics.penalized import (
    CrossProducts,
    PenalizedFit,
    Penalty,
    fit_penalized,
    lowest_gcv,
)
from yearclass.numerics.splines import RegressionSpline, regression_spline


class PastRecruits:
    """The model for one problem, at any threshold. Its AR order is always 0."""

    def __init__(self, problem: ForecastProblem) -> None:
        self.problem = problem
        self.rows = problem.rows
        self.terms = problem.parametric_terms
        self.terms += [("past_linear", str(back)) for back in problem.past_linear]
        self.splines = self._splines(problem.response)

    def profile(self, order: int, thresholds: Floats, responses: Floats) -> Profile:
        n = len(self.rows)
        parametric = np.stack([self.problem.parametric(at)[self.rows] for at in thresholds])
        gcv, edf = np.empty((2, len(responses), len(thresholds)))
        for case, response in enumerate(responses):
            splines = self._splines(response)
            rest = np.column_stack([self._rest(splines, response, self.rows), response[self.rows]])
            joined = np.dstack([parametric, np.broadcast_to(rest, (len(thresholds), *rest.shape))])
            joined[..., 1:] -= joined[..., 1:].mean(axis=1, keepdims=True)
            gcv[case], edf[case] = lowest_gcv(joined.mT @ joined, n, self._penalties(splines))
        gcv[gcv < 1e-12 * responses[:, self.rows].var(axis=1)[:, None]] = np.inf  # an exact fit
        edf[np.isinf(gcv)] = 0
        loglik = -n / 2 * (np.log(2 * np.pi * gcv * (1 - edf / n) ** 2) + 1)
        return Profile(loglik, 2 * (edf + 1 - loglik), np.empty((*gcv.shape, 0)))

    def estimate(self, candidate: Candidate) -> Estimates:
        problem, fit = self.problem, self._fit(candidate)
        beta, covariance, sigma = fit.coefficients, fit.covariance, float(np.sqrt(fit.scale))
        names = [("smooth", name) for name in problem.smooths]
        names += [("past_smooth", str(back)) for back in problem.past_smooths]
        blocks = [penalty.columns for penalty in self._penalties(self.splines)]
        fitted = self._design(candidate) @ beta
        # Earlier shocks reach later years through the past terms: follow a small one from each.
        nudge, count = 1e-5, len(problem.ahead)
        shocks = nudge * np.eye(count + 1, count, -1)
        paths = self._run(candidate, beta, problem.ahead, shocks)[:, problem.ahead]
        return Estimates(
            coefficients=[
                Coefficient(*term, beta[at], np.sqrt(covariance[at, at]))
                for at, term in enumerate(self.terms)
            ],
            smooths=[
                Smooth.of(name, spline, beta[own], covariance[own, own], fit.term_edf(own))
                for name, spline, own in zip(names, self.splines, blocks, strict=True)
            ],
            phi=np.empty(0),
            sigma=sigma,
            edf=fit.edf,
            regression=fitted,
            fitted=fitted,
            residuals=(problem.response[self.rows] - fitted) / sigma,
            forecast=paths[0],
            se=sigma * np.linalg.norm(paths[1:] - paths[0], axis=0) / nudge,
        )

    def regenerate(self, candidate: Candidate, count: int, rng: np.random.Generator) -> Floats:
        """Series like the fitted one, built year by year from its resampled residuals."""
        fit = self._fit(candidate)
        residuals = self.problem.response[self.rows] - self._design(candidate) @ fit.coefficients
        shocks = rng.choice(residuals * np.sqrt(fit.n / (fit.n - fit.edf)), (count, fit.n))
        return self._run(candidate, fit.coefficients, self.rows, shocks)

    def predictive(
        self, candidates: list[Candidate], count: int, rng: np.random.Generator
    ) -> Floats:
        """Draws of the years ahead: a threshold by Akaike weight, then its posterior."""
        ahead, aic = self.problem.ahead, np.array([candidate.aic for candidate in candidates])
        weights = np.exp((aic.min() - aic) / 2)
        shares, paths = rng.multinomial(count, weights / weights.sum()), []
        for candidate, share in zip(candidates, shares, strict=True):
            if share:
                fit = self._fit(candidate)
                sigma = np.sqrt(fit.rss / rng.chisquare(fit.n - fit.edf, (share, 1)))
                root = np.linalg.cholesky(fit.inverse)
                beta = fit.coefficients + sigma * rng.standard_normal((share, len(root))) @ root.T
                shocks = sigma * rng.standard_normal((share, len(ahead)))
                paths.append(self._run(candidate, beta, ahead, shocks)[:, ahead])
        return np.concatenate(paths)

    def _smooth_values(self, response: Floats, rows: Integers | int) -> list[Floats]:
        past = [response[..., rows - back] for back in self.problem.past_smooths]
        shape = response[..., rows].shape
        return [*(np.broadcast_to(x[rows], shape) for x in self.problem.smooths.values()), *past]

    def _splines(self, response: Floats) -> list[RegressionSpline]:
        values = self._smooth_values(response, self.rows)
        return [regression_spline(x, self.problem.knots) for x in values]

    def _penalties(self, splines: list[RegressionSpline]) -> list[Penalty]:
        return [
            Penalty(len(self.terms) + at * spline.size, spline.penalty)
            for at, spline in enumerate(splines)
        ]

    def _rest(
        self, splines: list[RegressionSpline], response: Floats, rows: Integers | int
    ) -> Floats:
        """The columns after the parametric ones: of one series, or of one year in many series."""
        past = [response[..., rows - back] for back in self.problem.past_linear]
        values = self._smooth_values(response, rows)
        return np.column_stack(
            [*past, *(spline.basis(x) for spline, x in zip(splines, values, strict=True))]
        )

    def _design(self, candidate: Candidate) -> Floats:
        rest = self._rest(self.splines, self.problem.response, self.rows)
        return np.column_stack([self.problem.parametric(candidate.threshold)[self.rows], rest])

    def _fit(self, candidate: Candidate) -> PenalizedFit:
        products = CrossProducts.of(self._design(candidate), self.problem.response[self.rows])
        return fit_penalized(products, self._penalties(self.splines))

    def _run(self, candidate: Candidate, beta: Floats, rows: Integers, shocks: Floats) -> Floats:
        """One series for each row of `shocks`, with these years generated in turn."""
        series = np.tile(self.problem.response, (len(shocks), 1))
        parametric = self.problem.parametric(candidate.threshold)
        split = parametric.shape[1]
        for row, shock in zip(rows, shocks.T, strict=True):
            rest = self._rest(self.splines, series, row) * beta[..., split:]
            series[:, row] = beta[..., :split] @ parametric[row] + rest.sum(axis=1) + shock
        return series
