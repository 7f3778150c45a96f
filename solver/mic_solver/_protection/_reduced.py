"""The reduced model."""

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._field import CondensedField
from mic_solver._protection._full import Knots


def reduced_histories(
    field: CondensedField, cases: np.ndarray, heights: Array, *, usable: bool
) -> tuple[Knots, Array, np.ndarray]:
    n, points, rings = len(cases), len(heights), field.ports - field.bands
    shapes = {"time": (), "potential": (points,), "charge": (points,), "anode_fraction": (rings,)}
    knots = {name: np.empty((n, *shape, 2)) for name, shape in shapes.items()}
    return knots, np.empty((n, rings)), np.zeros(n, dtype=bool)
