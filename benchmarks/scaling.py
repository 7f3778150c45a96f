"""Time and memory at the usual size and at ten times it: rows of data, solver runs and life samples."""

import shutil
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from _timing import SCRATCH, calibrated, demo_results

import mic_uq

PRIORS = '[uncertain]\nL0 = { dist = "loguniform", low = 1e-13, high = 1e-11 }\n'


def rows(count: int) -> None:
    days = np.resize([15, 30, 50, 70, 90, 110, 130, 150], count)
    depths = 3 * days * np.random.default_rng(1).lognormal(0, 0.1, count)
    lines = (f"{day},{depth:.1f}" for day, depth in zip(days, depths, strict=True))
    (SCRATCH / "rows.csv").write_text("\n".join(["# synthetic", "time (d),depth (um)", *lines]))
    (SCRATCH / "rows.toml").write_text(
        PRIORS + '[calibration]\ndata = "rows.csv"\nkinetics = "constant"\ndraws = 500'
    )
    calibrated(SCRATCH / "rows.toml", SCRATCH / "scaling")


def runs(count: int) -> None:
    (SCRATCH / "runs.toml").write_text(PRIORS + f"[sensitivity]\nsamples = {count}\ntrajectories = 2")
    mic_uq.run_study(SCRATCH / "runs.toml", SCRATCH / "scaling")


def cost(work: Callable[[int], object], size: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes of a run from an empty folder. Tracing slows both sizes alike."""
    shutil.rmtree(SCRATCH / "scaling", ignore_errors=True)
    tracemalloc.start()
    start = time.process_time()
    work(size)
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


if __name__ == "__main__":
    folder = demo_results()
    cases = {
        "Calibration, rows": (rows, 1000, 10_000),
        "Sobol indices, base samples": (runs, 128, 2048),
        "Life query, samples": (lambda count: mic_uq.query(folder, {"samples": count}), 10_000, 100_000),
    }
    for name, (work, usual, large) in cases.items():
        work(usual)  # imports
        (t0, m0), (t1, m1) = cost(work, usual), cost(work, large)
        print(
            f"{name} {usual} to {large}: {t0:.2g} s to {t1:.2g} s ({t1 / t0:.1f}×), {m0:.0f} MB to {m1:.0f} "
            f"MB ({m1 / m0:.1f}×)",
            flush=True,
        )
