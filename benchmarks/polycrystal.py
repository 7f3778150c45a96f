"""CPU time, peak memory and accuracy of polycrystal runs on one core: python benchmarks/polycrystal.py"""

import time
from dataclasses import replace

import numpy as np
from pit import peak_megabytes
from threadpoolctl import threadpool_limits

from mic_solver import Parameters, simulate_coupon
from mic_solver._polycrystal import Polycrystal, PolycrystalResult, polycrystal_memory, simulate_polycrystal

DAY = 86400.0
BURIED = Parameters.preset("marine-buried")
CUBE = Polycrystal(dimension=3, width=200e-6)
# Sample, days and refinement.
CASES = {
    "2D, no load, 100 d": (Polycrystal(), 100, 1),
    "the same, refinement 2": (Polycrystal(), 100, 2),
    "2D, strain 0.3, 100 d": (Polycrystal(strain=0.3), 100, 1),
    "2D, strain 0.5, 20 d": (Polycrystal(strain=0.5), 20, 1),
    "the same, refinement 1.5": (Polycrystal(strain=0.5), 20, 1.5),
    "2D, strain 0.5, 60 d": (Polycrystal(strain=0.5), 60, 1),
    "3D, 200 × 200 µm, 100 d": (CUBE, 100, 1),
}


def timed(sample: Polycrystal, days: float, refinement: float = 1.0) -> tuple[PolycrystalResult, float]:
    with threadpool_limits(1):
        start = time.process_time()
        result = simulate_polycrystal(BURIED, sample, [days * DAY], seed=1, refinement=refinement)
        return result, time.process_time() - start


def flat_front_error() -> float:
    """On a narrow face with the 3D case's spacing."""
    flat = replace(CUBE, width=20e-6, grain_factor_low=1.0, grain_factor_high=1.0)
    coupon = simulate_coupon(BURIED, [100 * DAY], metal=flat.thickness)
    return timed(flat, 100)[0].mean_depth[-1] / coupon.depth[-1] - 1


if __name__ == "__main__":
    timed(Polycrystal(strain=0.5), 1)
    print(f"A flat 3D front differs from the 1D solver by {flat_front_error():+.3%} after 100 days.\n")
    print("| Case | Mean depth, µm | Defect depth, µm | Crack, d | CPU, s | Peak so far, MB | Estimate, MB |")
    print("| --- " * 7 + "|")
    for name, (sample, days, refinement) in CASES.items():
        result, seconds = timed(sample, days, refinement)
        mean, deepest = 1e6 * np.array([result.mean_depth[-1], result.defect_depth[-1]])
        crack = "none" if result.crack_time is None else f"{result.crack_time / DAY:.2f}"
        estimate = polycrystal_memory(BURIED, sample, [days * DAY], refinement)
        memory = f"{peak_megabytes():.0f} | {estimate / 1e6:.0f}"
        print(f"| {name} | {mean:.1f} | {deepest:.1f} | {crack} | {seconds:.1f} | {memory} |", flush=True)
