"""How often the 90% interval of front speed holds the truth, over 100 synthetic data sets.

Each has three specimens on six dates, a scatter of 0.05 to 0.2 that is inferred, and in every second set an
error of 0.1 that a date's specimens share. The truths are not drawn from the priors of the scatter.
"""

import numpy as np
from _timing import SCRATCH, calibrated

from mic_solver import Parameters, simulate_coupon

DAYS = np.array([15, 30, 60, 90, 120, 150])
STUDY = """
[uncertain]
L0 = { dist = "loguniform", low = 1e-13, high = 1e-11 }
[surrogate]
samples = 32
held_out = 8
[calibration]
data = "synthetic.csv"
kinetics = "constant"
draws = 500
"""

if __name__ == "__main__":
    rng, covered = np.random.default_rng(1), []
    SCRATCH.mkdir(parents=True, exist_ok=True)
    (SCRATCH / "coverage.toml").write_text(STUDY)
    for index in range(100):
        truth = Parameters(L0=10 ** rng.uniform(-12.5, -11.5))
        errors = rng.normal(0, rng.uniform(0.05, 0.2), (6, 3)) + rng.normal(0, 0.1 * (index % 2), (6, 1))
        depths = simulate_coupon(truth, DAYS * 86400.0).depth[:, None] * 1e6 * np.exp(errors)
        rows = (f"{day},{depth:.2f}" for day, row in zip(DAYS, depths, strict=True) for depth in row)
        (SCRATCH / "synthetic.csv").write_text("\n".join(["# synthetic", "time (d),depth (um)", *rows]))
        speed = calibrated(SCRATCH / "coverage.toml", SCRATCH / "coverage")["front_speed_m_s"]
        covered.append(speed["q05"] <= truth.front_speed <= speed["q95"])
        print(f"{sum(covered)} of {len(covered)} covered", end="\r", flush=True)
    print(f"\nWithout shared errors {np.mean(covered[::2]):.0%}; with them {np.mean(covered[1::2]):.0%}")
