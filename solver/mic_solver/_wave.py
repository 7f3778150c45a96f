"""The flat travelling front: its speed V(Δ), and current, speed and mobility in terms of each other."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from ._common import FARADAY, IRON_MOLAR_MASS, STEEL_DENSITY, Array, SolverError

_SPEED_PER_CURRENT = IRON_MOLAR_MASS / (2 * FARADAY * STEEL_DENSITY)
_LARGEST_DRIVE = 1e5
_TABLE_SIZE = 8192
_NODES_PER_LOG = (_TABLE_SIZE - 1) / np.log1p(_LARGEST_DRIVE)


def wave_speed(drive: ArrayLike) -> Array:
    """Dimensionless speed V of the wave −Vφ′ = 2φ″ − g′(φ) − Δh′(φ); a flat front moves at L·ω·ℓ·V.

    V is 1.5Δ for small Δ and grows as √Δ for large Δ. It is zero for Δ ≤ 0: metal never grows back.
    """
    drive = np.maximum(np.asarray(drive, dtype=float), 0.0)
    table = _scaled_speed_table()
    position = np.fmin(np.log1p(drive) * _NODES_PER_LOG, _TABLE_SIZE - 1.000001)
    left = position.astype(np.intp)
    scaled = table[left] + (position - left) * (table[left + 1] - table[left])
    return scaled * drive / np.sqrt(1 + drive)


def speed_from_current(current: ArrayLike) -> Array:
    """Faraday's law: the front speed (m/s) of an anodic current density (A/m²) on steel."""
    return np.asarray(current, dtype=float) * _SPEED_PER_CURRENT


def current_from_speed(speed: ArrayLike) -> Array:
    """The anodic current density (A/m²) that dissolves steel at this speed (m/s)."""
    return np.asarray(speed, dtype=float) / _SPEED_PER_CURRENT


@cache
def _scaled_speed_table() -> Array:
    """V·√(1 + Δ)/Δ, which tends to a constant at both ends, on an even grid in ln(1 + Δ)."""
    nodes = chebyshev.chebpts1(40)
    drives = np.expm1((nodes + 1) / 2 * np.log1p(_LARGEST_DRIVE))
    scaled = _solve_waves(drives) * np.sqrt(1 + drives) / drives
    return np.asarray(chebyshev.Chebyshev.fit(nodes, scaled, 39, [-1, 1])(np.linspace(-1, 1, _TABLE_SIZE)))


def _solve_waves(drives: Array, size: int = 32) -> Array:
    """Collocation in the phase plane, φ′ = φ(1 − φ)u(φ), continued along ascending drives."""
    points = chebyshev.chebpts2(size + 1)
    phi = (points + 1) / 2
    bump, tilt = phi * (1 - phi), 1 - 2 * phi
    values = chebyshev.chebvander(points, size - 1)
    slopes = 2 * values[:, :-1] @ chebyshev.chebder(np.eye(size))
    curvature = tilt[:, None] * values + bump[:, None] * slopes
    unknowns = np.zeros(size + 1)
    unknowns[0] = 4.0
    speeds = []
    for drive in drives:
        for _ in range(30):
            u, bend, speed = values @ unknowns[:-1], curvature @ unknowns[:-1], unknowns[-1]
            residual = u * (2 * bend + speed) - 32 * tilt - 30 * drive * bump
            jacobian = (2 * bend + speed)[:, None] * values + 2 * u[:, None] * curvature
            step = np.linalg.solve(np.column_stack([jacobian, u]), residual)
            unknowns -= step
            if np.abs(step).max() < 1e-9 * (1 + speed):
                break
        else:
            raise SolverError(f"the travelling wave did not converge at drive {drive:g}")
        speeds.append(unknowns[-1])
    return np.array(speeds)
