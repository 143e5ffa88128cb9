"""The Laplace approximation to the species model's likelihood, with its exact gradient.

A stock's (log_alpha, beta, eta0) are `mean + sd * z`, with z standard normal. With g and H the
gradient and Hessian of the stock's negative log likelihood in those three, and D = diag(sd),

    cost = min over z of (negative log likelihood + z'z / 2) + ln|I + D H D| / 2.

The cost is even in each sd and smooth at 0, so a variance of zero needs no special case. With
`expected`, the determinant takes H's expectation in place of H, and cannot fall below 1.
"""

import math

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

# The 3 x 3 blocks of `work` that the functions below share, and the rows of the first.
VECTORS, HESSIAN, INVERSE = range(3)
OWN, GRADIENT, STEP = range(3)


@compiled
def _evaluate(
    data: Floats, gamma: float, parameters: Floats, z: Floats, vectors: Floats, hessian: Floats
) -> float:
    """The penalized cost at z, less the terms that z does not enter. Fills OWN, GRADIENT and H.

    `data` has a row per year: S, ln(R/S), exp(-eta1 S), and room for the residual and -d mean /
    d beta, which are filled here.
    """
    own, gradient = vectors[OWN], vectors[GRADIENT]
    for j in range(3):
        own[j] = parameters[j] + parameters[4 + j] * z[j]
    log_alpha, beta, eta0 = own[0], own[1], own[2]
    if gamma * beta >= 1:
        return math.inf
    w = wr = wq = wrr = wrq = wqq = 0.0
    for i in range(len(data)):
        spawners, weight = data[i, 0], data[i, 2]
        room = 1 - gamma * beta * spawners
        r = data[i, 1] - log_alpha - (gamma * math.log(room) if gamma else -beta * spawners)
        q = spawners / room
        data[i, 3], data[i, 4] = r, q
        w += weight
        wr += weight * r
        wq += weight * q
        wrr += weight * r * r
        wrq += weight * r * q
        wqq += weight * q * q * (1 + gamma * r)
    precision = math.exp(-eta0)
    gradient[0], gradient[1] = -precision * wr, precision * wrq
    gradient[2] = 0.5 * (len(data) - precision * wrr)
    hessian[0, 0], hessian[1, 1] = precision * w, precision * wqq
    hessian[2, 2] = 0.5 * precision * wrr
    hessian[0, 1] = hessian[1, 0] = -precision * wq
    hessian[0, 2] = hessian[2, 0] = precision * wr
    hessian[1, 2] = hessian[2, 1] = -precision * wrq
    return 0.5 * (len(data) * eta0 + precision * wrr + z[0] ** 2 + z[1] ** 2 + z[2] ** 2)


@compiled
def _invert(hessian: Floats, sd: Floats, ridge: float, inverse: Floats) -> float:
    """Invert (1 + ridge) I + D H D. Returns its determinant, or 0 if it is not definite."""
    a = 1 + ridge + sd[0] ** 2 * hessian[0, 0]
    b = 1 + ridge + sd[1] ** 2 * hessian[1, 1]
    c = 1 + ridge + sd[2] ** 2 * hessian[2, 2]
    ab = sd[0] * sd[1] * hessian[0, 1]
    ac = sd[0] * sd[2] * hessian[0, 2]
    bc = sd[1] * sd[2] * hessian[1, 2]
    determinant = a * (b * c - bc * bc) - ab * (ab * c - bc * ac) + ac * (ab * bc - b * ac)
    if not (a * b > ab * ab and determinant > 0):
        return 0.0
    inverse[0, 0] = (b * c - bc * bc) / determinant
    inverse[1, 1] = (a * c - ac * ac) / determinant
    inverse[2, 2] = (a * b - ab * ab) / determinant
    inverse[0, 1] = inverse[1, 0] = (ac * bc - ab * c) / determinant
    inverse[0, 2] = inverse[2, 0] = (ab * bc - ac * b) / determinant
    inverse[1, 2] = inverse[2, 1] = (ab * ac - a * bc) / determinant
    return determinant


@compiled
def _find_mode(data: Floats, gamma: float, parameters: Floats, z: Floats, work: Floats) -> float:
    """Move z to the mode by damped Newton steps. Returns the penalized cost there, or inf."""
    vectors, hessian, inverse = work[VECTORS], work[HESSIAN], work[INVERSE]
    gradient, step, sd = vectors[GRADIENT], vectors[STEP], parameters[4:]
    cost = _evaluate(data, gamma, parameters, z, vectors, hessian)
    if cost == math.inf:
        z[1] = 0.0
        cost = _evaluate(data, gamma, parameters, z, vectors, hessian)
    for _ in range(100):
        ridge, determinant = 0.0, _invert(hessian, sd, 0.0, inverse)
        while determinant == 0 and ridge < 1e12:
            ridge = max(4 * ridge, 0.25)
            determinant = _invert(hessian, sd, ridge, inverse)
        if determinant == 0 or not cost < math.inf:
            break
        gain = 0.0
        for j in range(3):
            step[j] = 0.0
            for k in range(3):
                step[j] -= inverse[j, k] * (sd[k] * gradient[k] + z[k])
            gain -= step[j] * (sd[j] * gradient[j] + z[j])
        if gain < 1e-17 and ridge == 0:
            return cost
        before, share = cost, 1.0
        for halving in range(40):
            for j in range(3):
                z[j] += (-share if halving else share) * step[j]
            cost = _evaluate(data, gamma, parameters, z, vectors, hessian)
            if cost < before + 1e-9:
                break
            share /= 2
    return math.inf


@compiled
def _information(data: Floats, expected: bool, work: Floats, information: Floats) -> None:
    """H, or its expectation, in which the residuals drop out."""
    for j in range(3):
        for k in range(3):
            information[j, k] = 0.0 if expected and max(j, k) == 2 else work[HESSIAN, j, k]
    if expected:
        squares = 0.0
        for i in range(len(data)):
            squares += data[i, 2] * data[i, 4] ** 2
        information[1, 1] = squares * math.exp(-work[VECTORS, OWN, 2])
        information[2, 2] = 0.5 * len(data)


@compiled
def _integrate(
    data: Floats, gamma: float, expected: bool, sd: Floats, work: Floats, total: Floats
) -> float:
    """Half the log determinant at the mode left in `work`. Adds the stock's gradient to `total`.

    The mode moves with the parameters, as the implicit function theorem says.
    """
    hessian, response, information, p = work[HESSIAN], work[INVERSE], work[3], work[4]
    gradient, pull, cross, moved = work[VECTORS, GRADIENT], work[5, 0], work[5, 1], work[5, 2]
    _information(data, expected, work, information)
    determinant = _invert(information, sd, 0.0, p)
    for j in range(3):
        pull[j] = cross[j] = 0.0
        for k in range(3):
            p[j, k] *= sd[j] * sd[k]
            response[j, k] *= sd[j] * sd[k]
    # `pull` is the derivative of half the log determinant in the stock's own parameters,
    # tr(P dH) / 2, and `cross` is the derivative of g in eta1.
    precision = math.exp(-work[VECTORS, OWN, 2])
    for i in range(len(data)):
        spawners, w, r, q = data[i, 0], precision * data[i, 2], data[i, 3], data[i, 4]
        trace = 0.5 * (p[0, 0] + p[1, 1] * q * q) - p[0, 1] * q
        by_r, by_q = 0.0, p[1, 1] * q - p[0, 1]
        if not expected:
            by_r = 0.5 * gamma * p[1, 1] * q * q + p[0, 2] - p[1, 2] * q + 0.5 * p[2, 2] * r
            by_q += r * (gamma * p[1, 1] * q - p[1, 2])
            trace += r * (by_r - 0.25 * p[2, 2] * r)
        pull[0] -= w * by_r
        pull[1] += w * q * (by_r + gamma * q * by_q)
        pull[2] -= w * trace
        cross[0] += spawners * w * r
        cross[1] -= spawners * w * r * q
        cross[2] += 0.5 * spawners * w * r * r
        total[3] += spawners * (0.5 - w * (0.5 * r * r + trace))
    for j in range(3):
        moved[j] = response[j, 0] * pull[0] + response[j, 1] * pull[1] + response[j, 2] * pull[2]
    for j in range(3):
        net, curvature = pull[j], information[j, j]
        for k in range(3):
            net -= hessian[j, k] * moved[k]
            for m in range(3):
                curvature -= information[j, k] * p[k, m] * information[m, j]
        total[j] += gradient[j] + net
        total[3] -= moved[j] * cross[j]
        total[4 + j] += sd[j] * (curvature - gradient[j] * (gradient[j] + 2 * net))
    return 0.5 * math.log(determinant) if determinant > 0 else math.inf


@compiled
def laplace_cost(
    data: Floats,
    bounds: Integers,
    gamma: float,
    expected: bool,
    parameters: Floats,
    modes: Floats,
    work: Floats,
    gradient: Floats,
) -> float:
    """The negative log likelihood, or inf where a stock has no mode.

    `parameters` are log_alpha, beta, eta0, eta1 and the three sds. Stock i owns the rows of
    `data` from bounds[i] to bounds[i + 1], and modes[i], which goes in as a guess. `work` is
    6 x 3 x 3. The gradient is added to `gradient`.
    """
    cost = 0.0
    for i in range(len(data)):
        data[i, 2] = math.exp(-parameters[3] * data[i, 0])
        cost += 0.5 * (math.log(2 * math.pi) + parameters[3] * data[i, 0])
    for stock in range(len(modes)):
        rows = data[bounds[stock] : bounds[stock + 1]]
        cost += _find_mode(rows, gamma, parameters, modes[stock], work)
        if cost == math.inf:
            break
        cost += _integrate(rows, gamma, expected, parameters[4:], work, gradient)
    return cost
