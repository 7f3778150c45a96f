from dataclasses import replace

import numpy as np
import pytest

from mic_solver import Parameters
from mic_solver._field._grid import Grid
from mic_solver._field._phase import PhaseField
from mic_solver._mechanics import Steel
from mic_solver._mechanics._block import Block
from mic_solver._mechanics._sizing import sizes_for_pit

BLOCK = Block(
    parameters=Parameters(), steel=Steel(), depth=800.0, height=800.0, strain=0.1, reading="pointwise",
    cell_sizes=sizes_for_pit, refinement=1.0,
)  # fmt: skip
REMOTE_STRESS = 0.1 * 355e6 / (1 - 0.3**2)


def notch(radius):
    grid = Grid((round((radius + 6) / 0.25),) * 2, 0.25)
    return PhaseField.from_logit(grid, 0.0, 4 * (np.hypot(*grid.points().T) - radius))


def test_a_shallow_semicircular_notch_has_its_stress_concentration():
    fields = BLOCK.loaded(notch(20.0)).fields_at(np.array([[20.0, 0.0]]), np.ones(1))
    # On a free surface in plane strain both follow from the hoop stress alone.
    assert fields["hydrostatic_stress"] / (1.3 / 3) / REMOTE_STRESS == pytest.approx(3.065, rel=0.02)
    assert fields["von_mises_stress"] / np.sqrt(1 - 0.3 + 0.3**2) / REMOTE_STRESS == pytest.approx(
        3.065, rel=0.02
    )


@pytest.mark.parametrize(("reading", "metal"), [("pointwise", 0.5), ("metal-side", 0.99144)])
def test_a_flat_face_has_uniform_stress_and_gutmans_mobility(reading, metal):
    """A patch test too: the graded mesh is full of hanging nodes."""
    grid = Grid((41, 41), 0.25)
    field = PhaseField.from_logit(grid, 0.0, 4 * (grid.points()[:, 0] - 4))
    loaded = replace(BLOCK, depth=100.0, height=10.0, reading=reading).loaded(field)
    points = np.random.default_rng(0).uniform([3.5, 0], [100, 10], (300, 2))
    hydrostatic = 1.3 / 3 * REMOTE_STRESS
    assert loaded.fields_at(points, np.ones(300))["hydrostatic_stress"] == pytest.approx(
        hydrostatic, rel=1e-5
    )
    factor, exponent, _ = loaded.mobility
    on_front = (factor * np.exp(0.5 * exponent))[np.abs(field.distance) < 1e-6]
    assert on_front == pytest.approx(
        [np.exp(metal * hydrostatic * 6.93e-6 / (8.314463 * 293.15))] * 41, rel=1e-5
    )


def test_plastic_strain_survives_unloading_on_other_meshes():
    field, points = notch(5.0), np.column_stack([np.linspace(5, 6, 6), np.full(6, 0.4)])
    loaded = replace(BLOCK, strain=0.6).loaded(field)
    before = loaded.fields_at(points, np.ones(6))["plastic_strain"]
    assert before.min() > 1e-4
    for refinement in (1.0, 1.7, 1.3, 1.0):
        # At half the load nothing yields, so the plastic strain can only have been carried over.
        loaded.block = replace(BLOCK, strain=0.3, refinement=refinement)
        loaded = loaded.following(field, field.band(), 1e9)
    assert loaded.fields_at(points, np.ones(6))["plastic_strain"] == pytest.approx(before, rel=0.03)
