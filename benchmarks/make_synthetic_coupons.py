"""Writes data/synthetic-coupons.csv: the solver's own depths at a known L0, with seeded scatter."""

from pathlib import Path

import numpy as np

from mic_solver import Parameters, simulate_coupon

TRUE_L0, NOISE, SPECIMENS = 1.6e-12, 0.08, 3
DAYS = np.array([15, 30, 50, 70, 90, 110, 130, 150])

if __name__ == "__main__":
    depths = simulate_coupon(Parameters(L0=TRUE_L0), DAYS * 86400.0).depth * 1e6
    measured = depths[:, None] * np.random.default_rng(1).lognormal(0, NOISE, (len(DAYS), SPECIMENS))
    lines = [
        f"# SYNTHETIC, not measured: the solver at Table 1 with L0 = {TRUE_L0:g} and noise = {NOISE:g}.",
        "time (d),depth (um)",
        *(f"{day},{depth:.1f}" for day, row in zip(DAYS, measured, strict=True) for depth in row),
    ]
    (Path(__file__).parents[1] / "data" / "synthetic-coupons.csv").write_text("\n".join(lines) + "\n")
