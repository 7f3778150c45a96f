"""How a pit's doses move with refinement and with the model: python benchmarks/pit_accuracy.py"""

from dataclasses import replace

import numpy as np
from pit import BURIED, REFERENCE, timed, warm_up

from mic_solver import Parameters
from mic_solver._pit import Pit


def row(name: str, parameters: Parameters, pit: Pit, refinement: float = 1.0) -> None:
    result, seconds = timed(parameters, pit, refinement=refinement, stop_at_crack=True)
    lengths = np.interp(2 * pit.radius, result.depth, result.dose), result.crack_dose, result.crack_depth
    cells = " | ".join("none" if length is None else f"{length * 1e6:.2f}" for length in lengths)
    print(f"| {name} | {cells} | {seconds:.1f} |", flush=True)


def heading(name: str) -> None:
    print(f"\n| {name} | Dose at 2 radii, µm | Crack dose, µm | Crack depth, µm | CPU, s |\n{'| --- ' * 5}|")


if __name__ == "__main__":
    warm_up()
    for imperfection, refinements in ((0.01, (0.5, 1, 1.5, 2, 3, 4)), (0.0, (1, 2, 3))):
        heading(f"Refinement, imperfection {imperfection:g}")
        for refinement in refinements:
            row(f"{refinement:g}", BURIED, replace(REFERENCE, imperfection=imperfection), refinement)

    heading("Model")
    for ell in (5e-6, 10e-6, 20e-6):
        parameters = replace(BURIED, ell=ell)
        for reading in ("pointwise", "metal-side"):
            name = f"ℓ = {ell * 1e6:g} µm (Δ = {parameters.drive:.1f}), {reading}"
            row(name, parameters, replace(REFERENCE, reading=reading))

    heading("Imperfection")
    for radius, strain in ((50e-6, 0.4), (120e-6, 0.3)):
        for imperfection in (0.003, 0.01, 0.03):
            pit = Pit(radius=radius, strain=strain, imperfection=imperfection)
            row(f"{imperfection:g}; radius {radius * 1e6:g} µm, strain {strain:g}", BURIED, pit)
