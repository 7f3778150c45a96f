"""CPU time and peak memory of pit runs on one core: python benchmarks/pit.py"""

import resource
import sys
import time
from dataclasses import replace

from threadpoolctl import threadpool_limits

from mic_solver import Parameters
from mic_solver._pit import Pit, PitResult, pit_memory, simulate_pit

BURIED = Parameters.preset("marine-buried", c_b=0.2)
REFERENCE = Pit(strain=0.4)
CASES = {
    "reference, to its crack": (REFERENCE, True),
    "reference, to 6 radii": (REFERENCE, False),
    "reference, coupled sulfate, to its crack": (replace(REFERENCE, sulfate="coupled"), True),
    "no load, to 6 radii": (Pit(), False),
    "strain 0.15, to 6 radii": (Pit(strain=0.15), False),
    "radius 150 µm, strain 0.4, to its crack": (Pit(radius=150e-6, strain=0.4), True),
    "radius 150 µm, strain 0.1, to 6 radii": (Pit(radius=150e-6, strain=0.1), False),
}


def peak_megabytes() -> float:
    """Of this process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def timed(parameters: Parameters, pit: Pit, **options: object) -> tuple[PitResult, float]:
    with threadpool_limits(1):
        start = time.process_time()
        return simulate_pit(parameters, pit, **options), time.process_time() - start


def warm_up() -> float:
    return timed(BURIED, replace(REFERENCE, sulfate="coupled", stop_depth=55e-6))[1]


if __name__ == "__main__":
    print(f"Loading or compiling the kernels took {warm_up():.1f} s.\n")
    print("| Case | Steps | CPU, s | Peak so far, MB | Estimate, MB |\n| --- | --- | --- | --- | --- |")
    for name, (pit, stop_at_crack) in CASES.items():
        result, seconds = timed(BURIED, pit, stop_at_crack=stop_at_crack)
        memory = f"{peak_megabytes():.0f} | {pit_memory(BURIED, pit) / 1e6:.0f}"
        print(f"| {name} | {len(result.time) - 1} | {seconds:.1f} | {memory} |", flush=True)
