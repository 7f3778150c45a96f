"""The potentials at one instant: Y·E + F(E) = 0, with F the current that leaves the metal at each port.

Y is symmetric and F never falls as E rises, so the solution is the minimum of a convex energy, and
Newton's method with a line search finds it from any start.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._cases import LEAST_FILM
from mic_solver._protection._compiled import compiled

_CONVERGED = 1e-5  # volts, in the last step taken
_SMALLEST_MASS = 1e-6  # keeps a fully usable anode's resistance finite


class Network(NamedTuple):
    """The field at one pair of conductivities, and the wall that it acts on."""

    admittance: Array  # (ports, ports)
    probes: Array  # (points, ports): the points' potentials from the ports'
    point_zones: np.ndarray
    band_zones: np.ndarray
    band_areas: Array
    curves: Array


@compiled
def anodic_current(case: Any, potential: float) -> float:
    return case.exchange * math.exp(min(case.steepness * (potential - case.equilibrium), 100.0))


@compiled
def ring_conductance(case: Any, left: float) -> float:
    """With the share `left` of the usable mass remaining."""
    size = math.sqrt(max(1 - case.utilisation * (1 - left), _SMALLEST_MASS))
    film = case.film / (size * (1 + case.ends * size))
    return 1 / max(film + case.near - case.thinning * math.log(size), LEAST_FILM * film)


@compiled
def _on_curve(curves: Array, zone: int, potential: float) -> tuple[float, float]:
    """Value and slope; the curve is level beyond its ends."""
    if potential <= curves[zone, 0, 0]:
        return curves[zone, 1, 0], 0.0
    for j in range(1, curves.shape[2]):
        if potential < curves[zone, 0, j]:
            rise = curves[zone, 1, j] - curves[zone, 1, j - 1]
            slope = rise / (curves[zone, 0, j] - curves[zone, 0, j - 1])
            return curves[zone, 1, j] + slope * (potential - curves[zone, 0, j]), slope
    return curves[zone, 1, -1], 0.0


@compiled
def _linearise(net: Network, case: Any, time: float, rings: Array, potential: Array, work: Array) -> None:
    """Fill the rows of `work` with F, its slope, and the residual."""
    bands, admittance, curves = len(net.band_areas), net.admittance, net.curves
    for j in range(bands):
        zone = net.band_zones[j]
        bare = net.band_areas[j] * min(1.0, case.coating[zone] + case.coating_rate[zone] * time)
        anodic = anodic_current(case, potential[j])
        shape, slope = _on_curve(curves, zone, potential[j])
        # Steel that corrodes freely exchanges nothing with the rest of the pile.
        polarised = anodic < case.demand[zone] * shape
        work[0, j] = bare * (anodic - case.demand[zone] * shape) if polarised else 0.0
        work[1, j] = bare * (case.steepness * anodic - case.demand[zone] * slope) if polarised else 0.0
    for k in range(len(rings)):
        work[0, bands + k] = rings[k] * (potential[bands + k] - case.anode_potential)
        work[1, bands + k] = rings[k]
    for i in range(len(potential)):
        residual = work[0, i]
        for j in range(len(potential)):
            residual += admittance[i, j] * (potential[j] - case.anode_potential)
        work[2, i] = residual


@compiled
def _factorise(admittance: Array, slope: Array, lower: Array) -> None:
    """Cholesky's factor of Y + diag(slope), with its diagonal inverted. At this size a call to LAPACK
    costs more than the arithmetic."""
    for i in range(len(slope)):
        for j in range(i + 1):
            entry = admittance[i, j]
            for k in range(j):
                entry -= lower[i, k] * lower[j, k]
            lower[i, j] = entry * lower[j, j] if j < i else 1 / math.sqrt(entry + slope[i])


@compiled
def _newton_step(lower: Array, residual: Array, step: Array) -> None:
    for i in range(len(step)):
        entry = -residual[i]
        for k in range(i):
            entry -= lower[i, k] * step[k]
        step[i] = entry * lower[i, i]
    for i in range(len(step) - 1, -1, -1):
        entry = step[i] * lower[i, i]
        step[i] = entry
        for k in range(i):
            step[k] -= lower[i, k] * entry


@compiled
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@compiled
def solve_ports(net: Network, case: Any, time: float, rings: Array, potential: Array, work: Array) -> bool:
    """Move `potential` to the solution for the ring conductances `rings`, and leave F in work[0].

    `work` has at least four rows more than there are ports.
    """
    slope, residual, step, lower = work[1], work[2], work[3], work[4:]
    _linearise(net, case, time, rings, potential, work)
    size = math.inf
    for iteration in range(200):
        # Near the solution the last factor is as good as a new one.
        if size > 1e-3 or iteration > 3:
            _factorise(net.admittance, slope, lower)
        _newton_step(lower, residual, step)
        size, descent = math.sqrt(_dot(step, step)), -_dot(residual, step)
        move = 1.0
        for halvings in range(40):
            for i in range(len(step)):
                potential[i] += move * step[i]
            _linearise(net, case, time, rings, potential, work)
            if size < _CONVERGED:
                return True
            if _dot(residual, step) <= 0.1 * descent:
                break
            move = -(0.5 ** (halvings + 1))
    return False
