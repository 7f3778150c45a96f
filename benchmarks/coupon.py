"""Speed and accuracy of the 1D solver on the paper's Table 1."""

import numpy as np
from _timing import seconds

from mic_solver import Parameters, simulate_coupon

TIMES = np.array([15, 30, 50, 70, 90, 110, 130, 150]) * 86400.0


def table_1(tolerance: float = 1e-3) -> np.ndarray:
    return simulate_coupon(Parameters(), TIMES, metal=1e-3, boundary="closed", tolerance=tolerance).depth


if __name__ == "__main__":
    converged = table_1(1e-6)
    for tolerance in (1e-2, 1e-3, 1e-4):
        error, time = (
            np.abs(table_1(tolerance) / converged - 1).max(),
            seconds(lambda t=tolerance: table_1(t), 51),
        )
        print(f"Table 1 at tolerance {tolerance:g}: {time * 1e3:.1f} ms, largest error {error:.3%}")
