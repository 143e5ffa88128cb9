"""Unbounded minimization by BFGS, for gradients so cheap that SciPy's own overhead would rule."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dsymv, dsyr2

from yearclass.arrays import Floats

FIRST_STEP = 1e-3
SUFFICIENT_DECREASE = 1e-4
SHORTEST_STEP = 1e-8
PATIENCE = 3


def descend(
    function: Callable[[Floats], tuple[float, Floats]], start: Floats, gain: float, most_steps: int
) -> tuple[float, Floats, Floats]:
    """The value, point and gradient, once a few steps together have gained less than `gain`."""
    point, (value, gradient) = start, function(start)
    inverse, values = np.asfortranarray(FIRST_STEP * np.eye(len(start))), [value]
    for _ in range(most_steps):
        step = dsymv(-1.0, inverse, gradient)
        slope, length = gradient @ step, 1.0
        while slope < 0 and length > SHORTEST_STEP:
            new_value, new_gradient = function(point + length * step)
            if new_value <= value + SUFFICIENT_DECREASE * length * slope:
                break
            # Towards the minimum of the parabola through what is known.
            length *= min(
                max(-slope * length / (2 * (new_value - value - slope * length)), 0.1), 0.5
            )
        else:
            break
        step, change = length * step, new_gradient - gradient
        if (curvature := step @ change) > 1e-14:
            pulled = dsymv(1.0, inverse, change)
            half = (curvature + change @ pulled) / (2 * curvature) * step - pulled
            inverse = dsyr2(1 / curvature, half, step, a=inverse, overwrite_a=True)
        point, value, gradient = point + step, new_value, new_gradient
        values.append(value)
        if len(values) > PATIENCE and values[-1 - PATIENCE] - value < gain:
            break
    return value, point, gradient
