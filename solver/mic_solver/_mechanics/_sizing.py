"""How large the cells on the front may be, in ℓ at refinement 1.

A rule takes the field, points on its front, and the von Mises stress there over the yield stress.
"""

from collections.abc import Callable

import numpy as np

from .._common import Array
from .._field._phase import PhaseField

SizeRule = Callable[[PhaseField, Array, Array], Array]

FINEST_CELL = 0.5
_CELLS_PER_RADIUS = 6.0  # of the front's curvature
_NEAR_YIELD = 0.9
# A larger cell would smear a plastic zone, or bridge a crack and hold it shut.
_CRACK_CELL = 1.0
_SMOOTH_CELL = 4.0
_AXIS_GRADING = 0.3
_IDLE_CELL = 2.0
_STRESS_TIMES_SIZE = 0.3


def sizes_for_pit(field: PhaseField, points: Array, stress: Array) -> Array:
    """Fine at the axis y = 0, where the crack runs, and wherever the front bends or yields."""
    largest = np.where(stress > _NEAR_YIELD, _CRACK_CELL, _SMOOTH_CELL)
    largest = np.minimum(largest, FINEST_CELL + _AXIS_GRADING * points[:, 1])
    return np.minimum(_bend_and_normal(field, points)[0], largest)


def sizes_for_rough_face(field: PhaseField, points: Array, stress: Array) -> Array:
    """Fine in every stressed notch, and coarse on ridges and flanks that carry little."""
    sizes, normals = _bend_and_normal(field, points)
    facing = [field.distance_at(points - reach * _IDLE_CELL * normals) for reach in (0.75, 1.25, 1.75)]
    largest = np.where(np.max(facing, axis=0) < -0.5, _IDLE_CELL, _CRACK_CELL)
    idle = np.minimum(_STRESS_TIMES_SIZE / np.maximum(stress, 1e-9), largest)
    return np.maximum(np.minimum(sizes, _CRACK_CELL), idle)


def _bend_and_normal(field: PhaseField, points: Array) -> tuple[Array, Array]:
    """The size that the front's curvature allows, and the normal into the metal."""
    step = 2 * field.grid.spacing  # wide enough to stay clear of the grid's noise
    offsets = step * (np.indices((3, 3)).reshape(2, -1).T - 1)
    corner = np.array([axis[-1] for axis in field.grid.axes])
    mirrored = corner - np.abs(corner - np.abs(points[:, None] + offsets))
    s = field.distance_at(mirrored.reshape(-1, 2)).reshape(-1, 3, 3).transpose(1, 2, 0)
    sx, sy = (s[2, 1] - s[0, 1]) / 2, (s[1, 2] - s[1, 0]) / 2
    sxx, syy = s[2, 1] - 2 * s[1, 1] + s[0, 1], s[1, 2] - 2 * s[1, 1] + s[1, 0]
    sxy = (s[2, 2] - s[2, 0] - s[0, 2] + s[0, 0]) / 4
    slope = np.hypot(sx, sy)
    curvature = (sxx * sy**2 - 2 * sxy * sx * sy + syy * sx**2) / (slope**3 + 1e-12) / step
    # Ridges carry little load, so they need fewer cells than notches do.
    sharpness = np.maximum(np.maximum(curvature, -curvature / 4), 1e-9)
    return 1 / (_CELLS_PER_RADIUS * sharpness), np.column_stack([sx, sy]) / (slope[:, None] + 1e-12)
