"""A gradient by central differences."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..common.arguments import Array

RETRIES = 4
MOST_NUMBERS = 2_000_000  # in the points that are shifted for one call

Rows = Callable[[Array], Array]


def central_differences(log_density: Rows, x: Array, block: Any = None) -> Array:
    """(f(x + h) - f(x - h)) / 2h for each row of x, along a block or every coordinate.

    h is a millionth of the coordinate. Where that proves too long for the curvature,
    or too short to show through rounding, it is tried again a hundred times shorter
    or longer. The result depends on x alone, which is all that leapfrog needs in order
    to stay reversible. Outside the support it is zero.
    """
    slopes, batch = np.zeros(x.shape), max(1, MOST_NUMBERS // x.size)
    columns = np.arange(x.shape[1]) if block is None else np.array(block)
    for first in range(0, len(columns), batch):
        _fill(slopes, log_density, x, columns[first : first + batch])
    return np.where(np.isfinite(slopes), slopes, 0.0)


def _fill(slopes: Array, log_density: Rows, x: Array, columns: Array) -> None:
    h = 1e-6 * np.where(x == 0, 1.0, abs(x))
    row, which = np.indices((len(x), len(columns))).reshape(2, -1)
    column = columns[which]
    for attempt in range(1 + RETRIES):
        n, step = len(row), h[row, column]
        ahead, behind = x[row], x[row]
        ahead[np.arange(n), column] += step
        behind[np.arange(n), column] -= step
        values = log_density(np.concatenate([ahead, behind, x[:0] if attempt else x]))
        if not attempt:
            middle, rounding = values[2 * n :], rounding_error(values[2 * n :])
        rise, fall = values[:n] - middle[row], middle[row] - values[n : 2 * n]
        slopes[row, column] = (rise + fall) / (ahead - behind).sum(axis=1)

        curved = abs(rise - fall) > 0.01 * np.maximum(abs(rise + fall), 1)
        too_long = curved | ~np.isfinite(rise + fall)
        too_short = abs(rise) + abs(fall) <= 100 * rounding[row]
        h[row, column] *= np.where(too_long, 0.01, 100)
        again = (too_long | too_short) & np.isfinite(middle[row])
        row, column = row[again], column[again]
        if not len(row):
            break


def rounding_error(values: Array) -> Array:
    """How far off each value may be. One that fits in 32 bits was probably made so."""
    single = values == values.astype(np.float32)
    return np.where(single, 1.2e-7, 2.3e-16) * abs(values)
