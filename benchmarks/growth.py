"""How the 2D solver's time and memory grow with depth and with the length of the front."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

from pit import BURIED, warm_up
from threadpoolctl import threadpool_limits

from mic_solver import Pit, Polycrystal, simulate_pit, simulate_polycrystal


def cost(run: Callable[[], object]) -> str:
    """Tracing slows a run, so time and memory come from two."""
    with threadpool_limits(1):
        start = time.process_time()
        run()
        seconds = time.process_time() - start
        tracemalloc.start()
        run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2f} s, {peak / 1e6:.1f} MB of arrays"


if __name__ == "__main__":
    warm_up()
    simulate_polycrystal(BURIED, Polycrystal(), [86400.0], seed=1)
    for microns in (150, 300, 600):
        run = partial(simulate_pit, BURIED, Pit(strain=0.15, stop_depth=microns * 1e-6))
        print(f"Pit at strain 0.15, to {microns} µm: {cost(run)}", flush=True)
    for microns in (400, 800, 1600, 3200):
        run = partial(simulate_polycrystal, BURIED, Polycrystal(width=microns * 1e-6), [50 * 86400.0], seed=1)
        print(f"Polycrystal {microns} µm wide, 50 days: {cost(run)}", flush=True)
