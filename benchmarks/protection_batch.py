"""Speed of the protection models, and the batched model's error against the full one.

python benchmarks/protection_batch.py [cases for each family]
"""

import sys
from collections.abc import Callable
from time import process_time

import numpy as np

from mic_solver._common import YEAR, Array
from mic_solver._protection import (
    Monopile,
    ProtectionBatch,
    ProtectionHistory,
    condense,
    protection_batch,
    simulate_protection,
)

HORIZON = 100 * YEAR
# The current soars as the last rings go, so near such a date a day's error is a large one in the dose.
COLUMNS = (
    "ring life %",
    "dose %, more than 5% from a ring's end",
    "dose %, any date",
    "date of a dose %",
    "potential below −0.75 V, mV",
)
SITE = {
    "anode_capacity": (1750 * 3600, 2500 * 3600),
    "anode_utilisation": (0.8, 0.95),
    "submerged.conductivity": (3, 5.5),
    "buried.conductivity": (0.65, 3.5),
    "submerged.oxygen_current": (0.05, 0.15),
    "submerged.mic_current": (0.01, 0.04),
    "buried.mic_current": (0.01, 0.04),
}
WIDE = SITE | {
    "anodes_per_ring": (3, 60),
    "anode_diameter": (0.12, 0.4),
    "anode_utilisation": (0.6, 0.98),
    "anode_polarisation_resistance": (0.02, 0.3),
    "anode_potential": (-1.1, -0.95),
    "submerged.conductivity": (1, 6),
    "buried.conductivity": (0.3, 4),
    "submerged.oxygen_current": (0.02, 0.25),
    "buried.mic_current": (0.005, 0.06),
    "exchange_current": (1e-4, 5e-3),
    "tafel_slope": (0.3, 1.5),
}
COATED = SITE | {
    "anodes_per_ring": (3, 30),
    "submerged.coating_initial": (0.01, 0.3),
    "submerged.coating_rate": (0.005 / YEAR, 0.1 / YEAR),
    "buried.coating_initial": (0.05, 1),
    "buried.coating_rate": (0.002 / YEAR, 0.05 / YEAR),
}
RETROFIT = SITE | {"retrofit_time": (5 * YEAR, 150 * YEAR), "retrofit_anodes_per_ring": (5, 30)}
FAMILIES = {
    "site": (Monopile(), SITE),
    "site, 5 to 60 anodes": (Monopile(), SITE | {"anodes_per_ring": (5, 60)}),
    "wide": (Monopile(), WIDE),
    "wide, uneven rings": (Monopile(ring_heights=(1.5, 4, 12, 33)), WIDE),
    "wide, small pile": (Monopile(diameter=6, water_depth=18, buried_length=30, rings=2), WIDE),
    "coated": (Monopile(), COATED),
    "retrofit": (Monopile(), RETROFIT),
    "steep Tafel slope": (Monopile(), SITE | {"tafel_slope": (0.04, 0.3)}),
}


def draw(ranges: dict[str, tuple[float, float]], n: int, seed: int) -> dict[str, Array]:
    """Log-uniform magnitudes."""
    rng = np.random.default_rng(seed)
    samples = {name: low * (high / low) ** rng.random(n) for name, (low, high) in ranges.items()}
    return {name: values.round() if name.endswith("per_ring") else values for name, values in samples.items()}


def errors(full: ProtectionHistory, batch: ProtectionBatch, i: int) -> list[float]:
    """The worst errors of one sample, in the order of COLUMNS."""
    spent = np.minimum(full.ring_spent, HORIZON)
    life = np.abs(np.minimum(batch.ring_spent[i], HORIZON) / spent - 1).max()
    dates = np.union1d(np.geomspace(1e-3, 0.9999, 1000) * HORIZON, spent[spent < HORIZON])
    jumps = full.time[1:-1][np.diff(full.time)[:-1] == 0]
    from_jump = np.abs(dates[:, None] / jumps - 1).min(axis=1, initial=1)

    def on_dates(time: Array, rows: Array) -> Array:
        return np.array([np.interp(dates, time, row) for row in rows])

    charge, potential = on_dates(full.time, full.charge), on_dates(full.time, full.potential)
    dose = np.abs(on_dates(batch.time[i], batch.charge[i]) / charge - 1)
    reached = np.array(
        [np.interp(q, row, batch.time[i]) for q, row in zip(charge, batch.charge[i], strict=True)]
    )
    shift = np.abs(on_dates(batch.time[i], batch.potential[i]) - potential)
    return [
        100 * life,
        100 * dose[:, from_jump > 0.05].max(),
        100 * dose.max(),
        100 * np.abs(reached / dates - 1).max(),
        1e3 * shift[(potential < -0.75) & (from_jump > 0.002)].max(initial=0),
    ]


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = process_time()
        call()
        times.append(process_time() - start)
    return float(np.median(times))


def compare(label: str, n: int, seed: int) -> None:
    pile, ranges = FAMILIES[label]
    field, samples = condense(pile), draw(ranges, n, seed)
    points = [-pile.buried_length / 2, pile.water_depth / 2, 0.95 * pile.water_depth]
    batch = protection_batch(field, pile, samples, HORIZON, points)
    table = []
    for i in np.flatnonzero(~batch.failed):
        one = pile.with_values({name: values[i] for name, values in samples.items()})
        table.append(errors(simulate_protection(one, HORIZON, points, field), batch, i))
    worst = " | ".join(f"{error:.2f}" for error in np.max(table, axis=0))
    print(f"{label} | {len(table)} | {batch.full_model.mean():.1%} | {batch.time.shape[1]} | {worst}")
    for warning in batch.warnings:
        print(f"    {warning}")


def time_models() -> None:
    pile, points = Monopile(), [-22.5, 20, 38]
    field = condense(pile)
    print(f"condense: {seconds(lambda: condense(pile), 3):.2f} s")
    print(f"25 years: {1e3 * seconds(lambda: simulate_protection(pile, 25 * YEAR, points, field)):.1f} ms")
    for label, n in (("site", 10_000), ("coated", 10_000), ("retrofit", 10_000), ("steep Tafel slope", 100)):
        samples = draw(FAMILIES[label][1], n, seed=1)
        cost = seconds(lambda drawn=samples: protection_batch(field, pile, drawn, HORIZON, points))
        print(f"batch of {n}, {label}: {1e6 * cost / n:.1f} µs a sample")


if __name__ == "__main__":
    print(" | ".join(["family", "cases", "handed to the full model", "knots", *COLUMNS]))
    for family in FAMILIES:
        compare(family, int(sys.argv[1]) if len(sys.argv) > 1 else 500, seed=2024)
    time_models()
