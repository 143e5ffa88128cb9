"""Pools and meta-regressions of estimates that come in clusters, such as species and regions.

    estimate_i = x_i'b + sum over kinds j of a_j(cluster of i) + u_i + e_i

Each a_j and u is normal with a variance of its own, and e_i ~ N(0, se_i^2). The kinds may be
crossed. This is metafor's `rma.mv` by REML, with Satterthwaite's degrees of freedom, so that many
stocks of a few species count as few. Cost is linear in the clusters of the first kind.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import fdtrc

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.pooling.heterogeneity import checked
from yearclass.pooling.random_effects import Estimate, wald


@dataclass(frozen=True)
class Clustered:
    k: int
    # The mean; or the intercept and the slope; or each group's mean, in order of label.
    coefficients: tuple[Estimate, ...]
    covariance: Floats
    # The F test of the slope, of equal means or, for a plain pool, of a mean of zero.
    statistic: float
    df: int
    residual_df: float
    p: float
    tau2: float  # between the estimates of a cluster
    # By kind. It is 0 for a kind with one cluster, or with one estimate in each.
    tau2_clusters: tuple[float, ...]


def pool_clustered(estimates: ArrayLike, se: ArrayLike, clusters: Sequence[ArrayLike]) -> Clustered:
    return _fit(estimates, se, clusters, np.ones((np.size(estimates), 1)), np.eye(1))


def regress_clustered(
    estimates: ArrayLike, se: ArrayLike, clusters: Sequence[ArrayLike], moderator: ArrayLike
) -> Clustered:
    """The intercept is the line's value at the moderator's mean."""
    column = np.asarray(moderator, dtype=float)
    if len(column) and np.ptp(column) == 0:
        raise Declined("constant_moderator", "every estimate has the same value of it")
    design = np.column_stack([np.ones_like(column), column - column.sum() / max(len(column), 1)])
    return _fit(estimates, se, clusters, design, np.array([[0.0, 1.0]]))


def compare_clustered(
    estimates: ArrayLike, se: ArrayLike, clusters: Sequence[ArrayLike], groups: ArrayLike
) -> Clustered:
    labels, codes = np.unique(np.asarray(groups), return_inverse=True)
    if len(labels) < 2:
        raise Declined("too_few_groups", f"{len(labels)} to compare, and 2 are needed")
    # Orthonormal contrasts, so that the degrees of freedom do not depend on the groups' order.
    contrasts = np.linalg.svd(np.ones((1, len(labels))))[2][1:]
    return _fit(estimates, se, clusters, np.eye(len(labels))[codes], contrasts)


def _fit(
    estimates: ArrayLike,
    se: ArrayLike,
    clusters: Sequence[ArrayLike],
    design: Floats,
    contrasts: Floats,
) -> Clustered:
    values, variances = checked(estimates, se, fewest=design.shape[1] + 1)
    codes = [np.unique(np.asarray(labels), return_inverse=True)[1] for labels in clusters]
    used = [kind for kind, it in enumerate(codes) if 0 < it.max() < len(values) - 1]
    model = _Model(values, variances, design, [codes[kind] for kind in used])
    at = model.optimum()
    uncertainty = np.linalg.pinv(at.information(), hermitian=True)

    def degrees(contrast: Floats) -> float:
        pull = at.solved_design @ (at.covariance @ contrast)
        slopes = np.array([np.sum((members @ pull) ** 2) for members in model.members])
        variance = contrast @ at.covariance @ contrast
        return float(np.clip(2 * variance**2 / (slopes @ uncertainty @ slopes), 1, model.spare))

    # Fai and Cornelius (1996): F is the mean of independent t statistics, squared.
    spreads, directions = np.linalg.eigh(contrasts @ at.covariance @ contrasts.T)
    axes = directions.T @ contrasts
    statistic = float(np.mean((axes @ at.coefficients) ** 2 / spreads))
    each = np.array([degrees(axis) for axis in axes])
    mean_f = np.mean(each / (each - 2)) if each.min() > 2 else np.inf
    residual_df = float(2 * mean_f / (mean_f - 1) if mean_f < np.inf else each.min())
    tau2 = dict(zip(used, at.tau2[1:].tolist(), strict=True))
    return Clustered(
        k=len(values),
        coefficients=tuple(
            wald(at.coefficients[term], at.covariance[term, term] ** 0.5, degrees(axis))
            for term, axis in enumerate(np.eye(design.shape[1]))
        ),
        covariance=at.covariance,
        statistic=statistic,
        df=len(axes),
        residual_df=residual_df,
        p=float(fdtrc(len(axes), residual_df, statistic)),
        tau2=float(at.tau2[0]),
        tau2_clusters=tuple(tau2.get(kind, 0.0) for kind in range(len(codes))),
    )


class _Model:
    def __init__(
        self, values: Floats, variances: Floats, design: Floats, codes: list[np.ndarray]
    ) -> None:
        self.values, self.variances, self.design = values, variances, design
        self.spare = len(values) - design.shape[1]
        rows = np.arange(len(values))
        # For the estimates themselves, then each kind: a row a cluster, with ones for its members.
        self.members = [sparse.csr_array((np.ones(len(rows)), (it, rows))) for it in (rows, *codes)]
        self.first = codes[0] if codes else np.zeros_like(rows)
        self.by_first = sparse.csr_array((np.ones(len(rows)), (self.first, rows)))
        self.others = [members.toarray().T for members in self.members[2:]]
        basis = np.linalg.qr(design)[0]
        if any(np.sum((it @ basis) ** 2) > len(rows) * (1 - 1e-9) for it in self.members[1:]):
            raise Declined(
                "too_few_clusters", "its effect cannot be told from that of the clusters"
            )

    def optimum(self) -> "_Point":
        scale = np.median(self.variances) + np.ptp(np.quantile(self.values, [0.16, 0.84])) ** 2 / 4
        # On ln(tau2 + floor) the surface is near quadratic, and zero can still be reached.
        floor, kinds = self.variances.min() / len(self.values), len(self.members)
        floor = float(np.clip(floor, 1e-3 * scale, scale))

        def deviance(position: Floats) -> tuple[float, Floats]:
            at = _Point(self, floor * np.expm1(position))
            return at.deviance, at.gradient() * (at.tau2 + floor)

        start = np.full(kinds, np.log1p(scale / kinds / floor))
        options = {"ftol": 1e-13, "gtol": 1e-7}
        # No variance can much exceed the range of the data, and far beyond it the algebra cancels.
        spread = np.ptp(self.values[self.variances <= 1e4 * scale])
        bounds = [(0, np.log1p(10 * (scale + spread**2) / floor))] * kinds
        found = minimize(
            deviance, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return _Point(self, floor * np.expm1(found.x))


class _Point:
    """The fit at given variances. REML's projection is diag(w) - UU' - BB'.

    U has one entry a row, `own`, in the column of its first cluster. B, `rest`, is narrow.
    """

    def __init__(self, model: _Model, tau2: Floats) -> None:
        self.model, self.tau2 = model, tau2
        self.weights = weights = 1 / (model.variances + tau2[0])
        first_tau2 = tau2[1] if len(tau2) > 1 else 0.0
        self.totals = model.by_first @ weights
        self.kept = 1 / (1 + first_tau2 * self.totals)
        self.own = own = weights * np.sqrt(first_tau2 * self.kept)[model.first]

        scaled = [np.sqrt(it) * members for it, members in zip(tau2[2:], model.others, strict=True)]
        columns = np.column_stack([*scaled, model.design, model.values])
        random = sum(it.shape[1] for it in scaled)
        shared = (model.by_first @ (own[:, None] * columns))[model.first]
        solved = weights[:, None] * columns - own[:, None] * shared
        normal = columns[:, :-1].T @ solved[:, :-1]
        normal[np.arange(random), np.arange(random)] += 1
        factor = np.linalg.cholesky(normal)
        inverse = np.linalg.inv(factor)
        self.rest = solved[:, :-1] @ inverse.T
        along = self.rest.T @ model.values
        self.residuals = solved[:, -1] - self.rest @ along

        fixed = inverse[random:, random:]
        self.covariance, self.coefficients = fixed.T @ fixed, fixed.T @ along[random:]
        self.solved_design = self.rest[:, random:] @ factor[random:, random:].T
        logs = 2 * np.log(np.diag(factor)).sum() - np.log(weights).sum() - np.log(self.kept).sum()
        self.deviance = float(logs + model.values @ self.residuals)

    def gradient(self) -> Floats:
        model, weights, own = self.model, self.weights, self.own
        traces = [weights.sum() - own @ own, self.totals @ self.kept]
        traces += [
            weights.sum() - np.sum((model.by_first @ (own[:, None] * members)) ** 2)
            for members in model.others
        ]
        both = np.column_stack([self.rest, self.residuals])
        explained = [np.sum((members @ both) ** 2) for members in model.members]
        return np.subtract(traces[: len(explained)], explained)

    def information(self) -> Floats:
        """Fisher's, for the variances: half the squared norm of Z_j' P Z_k."""
        model = self.model
        low_rank = sparse.hstack([(model.by_first * self.own).T, self.rest], format="csr")
        summed = [members @ low_rank for members in model.members]
        grams = [it.T @ it for it in summed]
        found = np.zeros((len(summed), len(summed)))
        for j, k in zip(*np.triu_indices(len(summed)), strict=True):
            crossed = (model.members[j] * self.weights) @ model.members[k].T
            square = (crossed**2).sum() - 2 * (summed[j] * (crossed @ summed[k])).sum()
            found[j, k] = found[k, j] = (square + (grams[j] * grams[k]).sum()) / 2
        return found
