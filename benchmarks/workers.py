"""Two workers against one, beside what the machine gives two processes that share nothing."""

import time

from _timing import SCRATCH
from joblib import Parallel, delayed

import mic_uq
from mic_solver import Parameters, simulate_coupon

RUNS = 3072


def one_run(row: dict[str, float]):
    return simulate_coupon(Parameters(**row), [150 * 86400.0]).depth


def bare_runs(count: int) -> None:
    for _ in range(count):
        one_run({"L0": 2e-12})


def stored_runs(jobs: int, count: int) -> None:
    (store := SCRATCH / "workers.sqlite").unlink(missing_ok=True)
    model = mic_uq.ParallelModel(one_run, version="1", store=store, jobs=jobs, batch=32)
    model(mic_uq.sample({"L0": mic_uq.LogUniform(1e-12, 4e-12)}, count))


def took(work, *arguments) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    for jobs in (1, 2):  # start the workers and load the solver
        stored_runs(jobs, 512)
    one, two = (took(stored_runs, jobs, RUNS) for jobs in (1, 2))
    alone, paired = took(bare_runs, RUNS), took(Parallel(2), [delayed(bare_runs)(RUNS // 2)] * 2)
    print(
        f"{RUNS} stored coupon runs: {one:.1f} s on one worker and {two:.1f} s on two, {one / two:.2f}×; "
        f"two bare processes give {alone / paired:.2f}×"
    )
