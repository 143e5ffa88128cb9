"""Regression with AR(p) errors by exact likelihood (Zhang et al. 2010, equations 5 and 6).

A smooth is a fixed straight line plus random curvature, whose variance is estimated by maximum
likelihood along with the AR terms, as in mgcv's `gamm`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from yearclass.arrays import Floats, Integers
from yearclass.models.forecast.problem import (
    Candidate,
    Coefficient,
    Estimates,
    ForecastProblem,
    Profile,
    Smooth,
)
from yearclass.numerics import autoregression
from yearclass.numerics.splines import regression_spline

PROPOSALS = 400  # values of the AR terms tried for each candidate, in the predictive distribution
NEGLIGIBLE_AIC = 20.0


@dataclass(frozen=True)
class _Layout:
    """The columns as `numerics.autoregression` takes them, scaled to be well conditioned."""

    design: Floats
    term: Integers
    gaps: Integers  # the rows that have a dummy
    span: slice
    restore: Floats  # from the coefficients that follow the dummies to the model's own
    log_scale: float  # ln|restore| of the parametric columns


@dataclass(frozen=True)
class _Solutions:
    """Generalized least squares at each of several values of theta."""

    coefficients: Floats
    inverse: Floats
    rss: Floats
    deviance: Floats  # -2 ln L, up to a constant
    restricted: Floats  # the same with the fixed effects integrated out too
    phi: Floats


class ArErrors:
    """The model for one problem, at any order and threshold."""

    def __init__(self, problem: ForecastProblem) -> None:
        self.problem = problem
        self.rows = problem.rows
        self.level = float(problem.response[self.rows].mean())
        self.splines = [
            regression_spline(x[self.rows], problem.knots) for x in problem.smooths.values()
        ]
        self._bases = [
            spline.basis(np.nan_to_num(x))
            for spline, x in zip(self.splines, problem.smooths.values(), strict=True)
        ]

    def profile(self, order: int, thresholds: Floats, responses: Floats) -> Profile:
        found = []
        for threshold in thresholds:
            layout = self._layout(threshold)
            centred = self._centred(responses, layout)
            found.append(autoregression.maximise(layout.design, centred, order, layout.term))
        loglik, theta = (np.stack(part, axis=1) for part in zip(*found, strict=True))
        count = len(self.problem.parametric_terms) + 2 * len(self.splines) + order + 1
        return Profile(loglik, 2 * (count - loglik), theta)

    def estimate(self, candidate: Candidate) -> Estimates:
        problem, order, theta = self.problem, candidate.order, candidate.theta
        layout = self._layout(candidate.threshold)
        best = self._solve(layout, order, theta[None])
        variance, phi, gaps = best.rss[0] / len(self.rows), best.phi[0], len(layout.gaps)

        slopes, theta_covariance = self._sensitivity(layout, order, theta)
        spread = slopes.T @ theta_covariance @ slopes
        inverse = best.inverse[0, gaps:, gaps:]
        size = len(inverse)
        beta = layout.restore @ best.coefficients[0, gaps:]
        beta[0] += self.level
        covariance = layout.restore @ (variance * inverse + spread[:size, :size]) @ layout.restore.T
        se = np.sqrt(np.diag(covariance))
        phi_se = np.full(order, np.nan) if candidate.flags else np.sqrt(np.diag(spread)[size:])
        terms = problem.parametric_terms
        coefficients = [Coefficient(*term, beta[at], se[at]) for at, term in enumerate(terms)]
        coefficients += [Coefficient("ar", str(j + 1), phi[j], phi_se[j]) for j in range(order)]

        smooths, random = [], layout.term[gaps:]
        for at, (name, spline) in enumerate(zip(problem.smooths, self.splines, strict=True)):
            own = slice(len(terms) + at * spline.size, len(terms) + (at + 1) * spline.size)
            shrunk = np.exp(theta[order + at]) * np.diag(inverse)[: len(random)][random == at].sum()
            edf = spline.size - shrunk
            smooths.append(
                Smooth.of(("smooth", name), spline, beta[own], covariance[own, own], edf)
            )

        mean = self._columns(candidate.threshold) @ beta
        root, n = self._error_root(phi, np.concatenate([self.rows, problem.ahead])), len(self.rows)
        observed = problem.response[self.rows]
        innovations = solve_triangular(root[:n, :n], observed - mean[self.rows], lower=True)
        return Estimates(
            coefficients=coefficients,
            smooths=smooths,
            phi=phi,
            sigma=float(np.sqrt(variance)),
            edf=len(coefficients) + sum(smooth.edf for smooth in smooths),
            regression=mean[self.rows],
            fitted=observed - innovations * np.diag(root)[:n],
            residuals=innovations / np.sqrt(variance),
            forecast=mean[problem.ahead] + root[n:, :n] @ innovations,
            se=np.sqrt(variance * (root[n:, n:] ** 2).sum(axis=1)),
        )

    def regenerate(self, candidate: Candidate, count: int, rng: np.random.Generator) -> Floats:
        """Series like the fitted one, from its normalised residuals permuted and coloured again."""
        fit = self.estimate(candidate)
        shocks = fit.sigma * (fit.residuals - fit.residuals.mean())
        shuffled = rng.permuted(np.tile(shocks, (count, 1)), axis=1)
        series = np.tile(self.problem.response, (count, 1))
        series[:, self.rows] = fit.regression + shuffled @ self._error_root(fit.phi, self.rows).T
        return series

    def predictive(
        self, candidates: list[Candidate], count: int, rng: np.random.Generator
    ) -> Floats:
        """Draws of the years ahead, over every order, threshold and parameter.

        Priors are flat on the coefficients, on ln sigma, on each partial autocorrelation and on
        the candidates. The first two integrate out to a Student t, and the AR terms are
        importance-sampled. The smoothing stays at its estimate.
        """
        n, ahead = len(self.rows), self.problem.ahead
        spare = n - len(self.problem.parametric_terms) - len(self.splines)
        lowest = min(candidate.aic for candidate in candidates)
        log_weights, means, scales = [], [], []
        for candidate in candidates:
            if candidate.aic > lowest + NEGLIGIBLE_AIC:
                continue
            layout = self._layout(candidate.threshold, ahead)
            thetas, log_ratio = _propose(candidate, n, rng)
            solved = self._solve(layout, candidate.order, thetas)
            log_weights.append(log_ratio - solved.restricted / 2 + layout.log_scale)
            # The coefficient of a year's dummy is the response entered, 0, less its prediction.
            dummies = np.searchsorted(layout.gaps, ahead)
            means.append(self.level - solved.coefficients[:, dummies])
            scales.append(solved.inverse[:, dummies, dummies] * solved.rss[:, None] / spare)
        log_weight = np.concatenate(log_weights)
        weight = np.exp(log_weight - log_weight.max())
        drawn = rng.choice(len(weight), count, p=weight / weight.sum())
        noise = rng.standard_t(spare, (count, len(ahead)))
        return np.concatenate(means)[drawn] + np.sqrt(np.concatenate(scales)[drawn]) * noise

    def _columns(self, threshold: float) -> Floats:
        return np.column_stack([self.problem.parametric(threshold), *self._bases])

    def _layout(self, threshold: float, ahead: Integers | None = None) -> _Layout:
        rows, columns = self.rows, self._columns(threshold)
        count = len(self.problem.parametric_terms)
        sizes = columns[rows, 1:count].std(axis=0)
        scaling = np.diag(1 / np.array([1.0, *np.where(sizes > 0, sizes, 1.0)]))
        scaling[0, 1:] = -columns[rows, 1:count].mean(axis=0) * np.diag(scaling)[1:]
        blocks, variance = [scaling], [-1] * count
        for at, (spline, basis) in enumerate(zip(self.splines, self._bases, strict=True)):
            values, vectors = np.linalg.eigh(spline.penalty)  # the first is the straight line
            curved = vectors[:, 1:] / np.sqrt(values[1:])
            curved /= np.linalg.norm(basis[rows] @ curved)
            blocks.append(np.column_stack([vectors[:, 0], curved]))
            variance += [-1] + [at] * (spline.size - 1)
        term = np.array(variance)
        restore = block_diag(*blocks)[:, np.argsort(term < 0, kind="stable")]

        present = rows if ahead is None else np.concatenate([rows, ahead])
        span = slice(rows[0], present[-1] + 1)
        gaps = np.setdiff1d(np.arange(span.start, span.stop), rows)
        design = np.zeros((len(columns), len(gaps) + len(term)))
        design[gaps, np.arange(len(gaps))] = 1
        design[present, len(gaps) :] = columns[present] @ restore
        integrated = np.concatenate([np.full(len(gaps), -1), term[term >= 0]])
        log_scale = float(np.log(np.diag(scaling)).sum())
        return _Layout(design[span], integrated, gaps, span, restore, log_scale)

    def _centred(self, responses: Floats, layout: _Layout) -> Floats:
        centred = np.zeros_like(responses)
        centred[..., self.rows] = responses[..., self.rows] - self.level
        return centred[..., layout.span]

    def _solve(self, layout: _Layout, order: int, thetas: Floats) -> _Solutions:
        columns = np.column_stack([layout.design, self._centred(self.problem.response, layout)])
        products = autoregression.lagged_products(np.ascontiguousarray(columns), order)
        matrices, log_det, phi = autoregression.moments(
            products, order, layout.term, np.ascontiguousarray(thetas)
        )
        pivots = np.diagonal(np.linalg.cholesky(matrices), axis1=1, axis2=2) ** 2
        inverse = np.linalg.inv(matrices[:, :-1, :-1]).astype(float, copy=False)
        logs, n, integrated = np.log(pivots), len(self.rows), len(layout.term)
        deviance = n * logs[:, -1] + log_det + logs[:, :integrated].sum(axis=1)
        return _Solutions(
            coefficients=(inverse @ matrices[:, :-1, -1:])[..., 0],
            inverse=inverse,
            rss=pivots[:, -1],
            deviance=deviance,
            restricted=deviance + (logs[:, integrated:-1] - logs[:, -1:]).sum(axis=1),
            phi=phi,
        )

    def _sensitivity(self, layout: _Layout, order: int, theta: Floats) -> tuple[Floats, Floats]:
        """How the coefficients and phi move with the AR parameters, and the covariance of those.

        Together they give the inverse of the whole observed information, as R's `arima` reports.
        """
        h = 1e-3
        steps = h * np.eye(len(theta))[:order][abs(theta[:order]) < autoregression.PARTIAL_LIMIT]
        count = len(steps)
        if not count:
            return np.zeros((0, len(layout.restore) + order)), np.zeros((0, 0))
        signed = np.stack([steps, -steps])
        corners = theta + signed[:, :, None, None] + signed[None, None]
        solved = self._solve(layout, order, corners.reshape(-1, len(theta)))
        deviance = solved.deviance.reshape(2, count, 2, count)
        information = np.einsum("aibj,a,b->ij", deviance, [1, -1], [1, -1]) / (8 * h**2)
        moved = np.column_stack([solved.coefficients[:, len(layout.gaps) :], solved.phi])
        moved, each = moved.reshape(2, count, 2, count, -1), np.arange(count)
        slopes = (moved[0, each, 0, each] - moved[1, each, 1, each]) / (4 * h)
        return slopes, np.linalg.inv(information)

    @staticmethod
    def _error_root(phi: Floats, rows: Integers) -> Floats:
        """The Cholesky factor of the errors' covariance in these years, per unit of sigma."""
        apart = abs(rows[:, None] - rows)
        return np.linalg.cholesky(autoregression.autocovariances(phi, apart.max() + 1)[apart])


def _propose(candidate: Candidate, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Values of theta around the estimate, and ln(prior / proposal density / number proposed)."""
    order = candidate.order
    if not order:
        return candidate.theta[None], np.zeros(1)
    scale = 0.9 / np.sqrt(n)  # a logistic with 1.6 times the asymptotic standard deviation
    offsets = rng.logistic(size=(PROPOSALS, order))
    partials = np.tanh(candidate.theta[:order]) + scale * offsets
    inside = (abs(partials) < np.tanh(autoregression.PARTIAL_LIMIT)).all(axis=1)
    thetas = np.tile(candidate.theta, (inside.sum(), 1))
    thetas[:, :order] = np.arctanh(partials[inside])
    ratio = 2 * scale * np.cosh(offsets[inside] / 2) ** 2
    return thetas, np.log(ratio).sum(axis=1) - np.log(PROPOSALS)
