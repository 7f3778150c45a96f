"""Reading piecewise-linear histories, one row for each sample."""

import numpy as np
from numba import njit

from mic_solver._common import Array


@njit(cache=True)
def first_crossing(time: Array, series: Array, which: int, level: Array) -> Array:
    """When each ``series[row, which]`` first reaches its level, or turns NaN; infinite if it never does."""
    found = np.full(len(level), np.inf)
    for row in range(len(level)):
        for knot in range(time.shape[1]):
            value = series[row, which, knot]
            if not value < level[row]:
                found[row] = time[row, knot]
                if knot and value > series[row, which, knot - 1]:
                    overshoot = (value - level[row]) / (value - series[row, which, knot - 1])
                    found[row] -= overshoot * (time[row, knot] - time[row, knot - 1])
                break
    return found


def value_at(time: Array, series: Array, when: Array | float) -> Array:
    """Each row's value at a time within its history."""
    when = np.broadcast_to(when, len(time))
    rows, right = np.arange(len(time)), np.clip((time < when[:, None]).sum(axis=1), 1, time.shape[1] - 1)
    start, span = time[rows, right - 1], time[rows, right] - time[rows, right - 1]
    share = np.clip(np.divide(when - start, span, out=np.zeros(len(time)), where=span > 0), 0, 1)
    return series[rows, right - 1] + share * (series[rows, right] - series[rows, right - 1])
