"""Crack times of 10 sampled monopiles through the surrogates, beside protection and 2D runs made directly."""

import numpy as np
from _timing import SCRATCH, quiet

import mic_uq
from mic_solver import (
    Clock,
    Monopile,
    Parameters,
    Pit,
    Steel,
    simulate_pit,
    simulate_protection,
    speed_from_current,
)

YEAR = 365.25 * 86400
STUDY = """
[uncertain]
anode_capacity = { dist = "normal", mean = "2000 Ah/kg", sd = "150 Ah/kg" }
"buried.conductivity" = { dist = "uniform", low = 0.65, high = 3.5 }
"submerged.oxygen_current" = { dist = "lognormal", median = 0.087, sigma = 0.2 }
"buried.N" = { dist = "loguniform", low = 2e11, high = 1e12 }
"submerged.N" = { dist = "loguniform", low = 2e11, high = 1e12 }
strain = { dist = "uniform", low = 0.35, high = 0.6 }
radius = { dist = "uniform", low = "40 um", high = "120 um" }
yield_stress = { dist = "uniform", low = "275 MPa", high = "460 MPa" }
[life]
"""


def direct(row: dict[str, float], zone: str, height: float) -> float:
    pile = Monopile().with_values(
        {n: row[n] for n in ("anode_capacity", "buried.conductivity", "submerged.oxygen_current")}
    )
    history = simulate_protection(pile, 100 * YEAR, [height])
    free = history.free_current[0]
    site = Parameters.preset(f"marine-{zone}", c_b=0.2, N=row[f"{zone}.N"]).with_front_speed(
        float(speed_from_current(free))
    )
    pit = Pit(
        radius=row["radius"],
        strain=row["strain"],
        sulfate="coupled",
        steel=Steel(yield_stress=row["yield_stress"]),
    )
    clock = Clock.from_factor(history.time, history.current[0] / free)
    return simulate_pit(site, pit, clock=clock, stop_at_crack=True).crack_time or np.inf


if __name__ == "__main__":
    quiet()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    (SCRATCH / "direct.toml").write_text(STUDY)
    mic_uq.run_study(SCRATCH / "direct.toml", SCRATCH / "direct", stage="life")
    model = mic_uq.open_life(SCRATCH / "direct")
    piles = mic_uq.sample(
        {n: prior for n, prior in model.inputs.items() if not n.endswith("error")}, 10, method="random"
    )
    predicted = model(piles)
    for point, zone, height in (("A", "buried", -22.5), ("B", "submerged", 20.0)):
        actual = np.array(
            [direct({n: float(x[i]) for n, x in piles.items()}, zone, height) for i in range(10)]
        )
        errors = np.abs(predicted[f"current.{point}.crack"] / actual - 1)
        print(
            f"{point}: direct {np.round(actual / YEAR, 1)} yr; error median {np.median(errors):.1%}, "
            f"largest {errors.max():.1%}"
        )
