"""The best few of a row of regressors, found by trying every set, for many responses at once."""

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

# Below this, what is left of a regressor's sum of squares is rounding.
COLLINEAR = 1e-9


@compiled
def best_subsets(gram: Floats, products: Floats, most: int, apart: int) -> tuple[Floats, Integers]:
    """The greatest sum of squares that 1 to `most` regressors explain, by size and response.

    `gram` is X'X and `products` is X'Y. The regressors of a set lie at least `apart` places from
    each other. Also returns, in the first places of each row, the best set for the first response.
    A size that has no set explains -inf.
    """
    count, responses = products.shape
    best, sets = np.full((most, responses), -np.inf), np.zeros((most, most), np.int64)
    # By depth: what is left once the regressors chosen so far have been swept out.
    left, squares = np.empty((most, count, responses)), np.empty((most, count))
    explained, factor = np.zeros((most, responses)), np.empty((most, count))
    left[0], squares[0] = products, np.diag(gram)
    chosen, depth = np.full(most, -1), 0
    while depth >= 0:
        chosen[depth] += 1
        last = chosen[depth]
        if last >= count:
            depth -= 1
            continue
        if not squares[depth, last] > COLLINEAR:
            continue
        weight, own, so_far = 1 / squares[depth, last], left[depth, last], explained[depth]
        record = best[depth]
        if so_far[0] + weight * own[0] * own[0] > record[0]:
            sets[depth] = chosen
        for response in range(responses):
            total = so_far[response] + weight * own[response] * own[response]
            record[response] = total if total > record[response] else record[response]
        if depth + 1 == most or last + apart >= count:
            continue
        for response in range(responses):
            explained[depth + 1, response] = so_far[response] + weight * own[response] ** 2
        for other in range(last + apart, count):
            shared = gram[last, other]
            for earlier in range(depth):
                shared -= factor[earlier, last] * factor[earlier, other]
            factor[depth, other] = shared * np.sqrt(weight)
            squares[depth + 1, other] = squares[depth, other] - shared**2 * weight
            before, after, slope = left[depth, other], left[depth + 1, other], shared * weight
            for response in range(responses):
                after[response] = before[response] - slope * own[response]
        depth += 1
        chosen[depth] = last + apart - 1
    return best, sets
