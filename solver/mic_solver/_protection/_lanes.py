"""The reduced model at one instant: a uniform current in each zone, and each ring on its own.

Samples advance side by side in lanes. Every innermost loop runs over the lanes and calls no library
function, so that the compiler turns it into vector instructions. For the same reason a condition
multiplies a value where it would otherwise guard a store.
"""

import math
from typing import Any

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._cases import LEAST_FILM, PER_CASE, PER_ZONE
from mic_solver._protection._compiled import compiled

LANES = 128
MOST_RINGS = 16

# Ports are the two zones, the buried zone's profile (a current that sums to zero), and then the rings.
WATER, MUD, PROFILE, FIRST_RING = 0, 1, 2, 3
_PORTS = FIRST_RING + MOST_RINGS

_DOUBLE = {
    (): (
        *PER_CASE,
        *("time", "step", "planned", "stop", "last_step", "alive", "jumped", "length", "scratch"),
        *("level", "tilt", "unsettled", "growth", "pace", "per_coulomb", "empty", "drift"),
    ),
    (2,): (
        *PER_ZONE,
        *("area", "free_exponent", "bare", "potential", "anodic", "intake", "density", "stiffness"),
        *("variance", "bare_at", "last_potential", "last_slope", "last_anodic", "dose", "dose_error"),
    ),
    (3,): ("impedance",),
    (4,): ("doubt",),
    (MOST_RINGS,): ("left", "guess", "wastage", "trend", "spent"),
}
# Single precision is ample for the rings' small and well-conditioned system, and twice as fast.
_SINGLE = {
    (): ("sum",),
    (3,): ("drive",),
    (3, 3): ("gram",),
    (_PORTS,): ("flow",),
    (MOST_RINGS,): ("own",),
    (3, MOST_RINGS): ("columns",),
    (MOST_RINGS, MOST_RINGS): ("lower",),
    (_PORTS, _PORTS): ("resistance",),
}
BLOCK = np.dtype(
    [
        (name, precision, (*shape, LANES))
        for precision, fields in (("f8", _DOUBLE), ("f4", _SINGLE))
        for shape, names in fields.items()
        for name in names
    ]
    + [("in_use", "i8")]
)

_OPEN_CIRCUIT = 1e9  # ohms
_ONE = np.float32(1)
_ATANH = tuple(np.float32(4 / n) for n in (1, 3, 5, 7, 9))


@compiled
def width(b: Any) -> int:
    """The lanes in use; the bounds tell the compiler that no two fields overlap."""
    return min(max(b.in_use, 1), LANES)


@compiled
def exp(x: float) -> float:
    """Within 1e-4 for |x| up to 30."""
    z = max(x, -30.0) / 256
    y = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z / 24)))
    for _ in range(8):
        y *= y
    return y


@compiled
def _log(x: Any) -> Any:
    """Within 1e-3 for x from 0.1 to 1."""
    root = math.sqrt(x)
    z = (root - _ONE) / (root + _ONE)
    square, c = z * z, _ATANH
    return z * (c[0] + square * (c[1] + square * (c[2] + square * (c[3] + square * c[4]))))


@compiled
def ring_resistances(b: Any, rings: int) -> None:
    """At the masses in `guess`."""
    for k in range(rings):
        for s in range(width(b)):
            b.own[k, s] = math.sqrt(np.float32(1 - b.utilisation[s] * (1 - max(b.guess[k, s], 0.0))))
        for s in range(width(b)):
            b.sum[s] = _log(b.own[k, s])
        for s in range(width(b)):
            film = b.film[s] / (b.own[k, s] * (1 + b.ends[s] * b.own[k, s]))
            own = max(film + b.near[s] - b.thinning[s] * b.sum[s], LEAST_FILM * film)
            b.own[k, s] = own + _OPEN_CIRCUIT * (b.left[k, s] <= 0)


@compiled
def factorise_rings(b: Any, rings: int) -> None:
    """Cholesky's factor, with its diagonal inverted."""
    for i in range(rings):
        for j in range(i + 1):
            for s in range(width(b)):
                b.sum[s] = b.resistance[FIRST_RING + i, FIRST_RING + j, s]
            for k in range(j):
                for s in range(width(b)):
                    b.sum[s] -= b.lower[i, k, s] * b.lower[j, k, s]
            if j < i:
                for s in range(width(b)):
                    b.lower[i, j, s] = b.sum[s] * b.lower[j, j, s]
        for s in range(width(b)):
            b.lower[i, i, s] = _ONE / math.sqrt(b.sum[s] + b.own[i, s])


@compiled
def eliminate_rings(b: Any, rings: int) -> None:
    """Leave the zones' impedance Z, with which their potentials are E_anode + Z·intake.

    The three columns are the rings' coupling to each zone and to the potential's level.
    """
    for c in range(3):
        for i in range(rings):
            for s in range(width(b)):
                b.sum[s] = b.resistance[FIRST_RING + i, c, s] if c < 2 else _ONE
            for k in range(i):
                for s in range(width(b)):
                    b.sum[s] -= b.lower[i, k, s] * b.columns[c, k, s]
            for s in range(width(b)):
                b.columns[c, i, s] = b.sum[s] * b.lower[i, i, s]
        for d in range(c + 1):
            for s in range(width(b)):
                b.gram[c, d, s] = 0.0
            for i in range(rings):
                for s in range(width(b)):
                    b.gram[c, d, s] += b.columns[c, i, s] * b.columns[d, i, s]
    for s in range(width(b)):
        water, mud, total = 1 - b.gram[2, WATER, s], 1 - b.gram[2, MUD, s], b.gram[2, 2, s]
        b.impedance[0, s] = b.resistance[WATER, WATER, s] - b.gram[WATER, WATER, s] + water * water / total
        b.impedance[1, s] = b.resistance[MUD, WATER, s] - b.gram[MUD, WATER, s] + mud * water / total
        b.impedance[2, s] = b.resistance[MUD, MUD, s] - b.gram[MUD, MUD, s] + mud * mud / total


@compiled
def _mean_exponent(b: Any, zone: int, s: int) -> float:
    """ln(i_a/i_0) for a zone's mean current, allowing for its potential's variance at the last solve."""
    exponent = b.potential[zone, s] - b.equilibrium[s] + b.steepness[s] * b.variance[zone, s] / 2
    return min(b.steepness[s] * exponent, b.free_exponent[zone, s])


@compiled
def newton_on_zones(b: Any) -> bool:
    """One step, and whether it settled every lane.

    The tangent is never taken above free corrosion, and no intake may be negative.
    """
    for z in range(2):
        for s in range(width(b)):
            exponent = _mean_exponent(b, z, s)
            anodic = b.exchange[s] * exp(exponent)
            offset = b.equilibrium[s] - b.anode_potential[s] - b.steepness[s] * b.variance[z, s] / 2
            above_anode = exponent + b.steepness[s] * offset
            b.stiffness[z, s] = b.bare[z, s] * b.steepness[s] * anodic
            b.intake[z, s] = b.bare[z, s] * (b.demand[z, s] - anodic * (1 - above_anode))
    for s in range(width(b)):
        ww, wm, mm = b.impedance[0, s], b.impedance[1, s], b.impedance[2, s]
        kw, km, dw, dm = b.stiffness[WATER, s], b.stiffness[MUD, s], b.intake[WATER, s], b.intake[MUD, s]
        determinant = (1 + kw * ww) * (1 + km * mm) - kw * km * wm * wm
        mud = max((dm * (1 + kw * ww) - km * wm * dw) / determinant, 0.0)
        water = max((dw - kw * wm * mud) / (1 + kw * ww), 0.0)
        mud = max((dm - km * wm * water) / (1 + km * mm), 0.0)
        in_water = b.anode_potential[s] + ww * water + wm * mud
        in_mud = b.anode_potential[s] + wm * water + mm * mud
        moved = max(abs(in_water - b.potential[WATER, s]), abs(in_mud - b.potential[MUD, s]))
        b.unsettled[s] = 1.0 if (b.steepness[s] * moved > 0.03) & (b.alive[s] > 0) else 0.0
        b.intake[WATER, s], b.intake[MUD, s] = water, mud
        b.potential[WATER, s], b.potential[MUD, s] = in_water, in_mud
    unsettled = 0.0
    for s in range(width(b)):
        unsettled += b.unsettled[s]
    return unsettled == 0


@compiled
def guess_zones(b: Any) -> None:
    """From the current densities of the last solve."""
    for z in range(2):
        for s in range(width(b)):
            coated = b.coating[z, s] + b.coating_rate[z, s] * (b.time[s] + b.planned[s])
            b.bare[z, s] = b.area[z, s] * min(coated, 1.0)
    for z in range(2):
        for s in range(width(b)):
            water, mud = b.bare[WATER, s] * b.density[WATER, s], b.bare[MUD, s] * b.density[MUD, s]
            b.potential[z, s] = b.anode_potential[s] + b.impedance[z, s] * water + b.impedance[z + 1, s] * mud


@compiled
def settle_zones(b: Any) -> None:
    for z in range(2):
        for s in range(width(b)):
            b.anodic[z, s] = b.exchange[s] * exp(_mean_exponent(b, z, s))
            b.density[z, s] = b.demand[z, s] - b.anodic[z, s]
            b.flow[z, s] = -b.intake[z, s]


@compiled
def ring_currents(b: Any, rings: int) -> None:
    for s in range(width(b)):
        drawn = (1 - b.gram[2, WATER, s]) * b.intake[WATER, s] + (1 - b.gram[2, MUD, s]) * b.intake[MUD, s]
        b.drive[2, s] = b.level[s] = drawn / b.gram[2, 2, s]
        b.drive[WATER, s], b.drive[MUD, s] = b.intake[WATER, s], b.intake[MUD, s]
    for back in range(rings):
        i = max(rings - 1 - back, 0)
        for s in range(width(b)):
            coupled = b.columns[WATER, i, s] * b.drive[WATER, s] + b.columns[MUD, i, s] * b.drive[MUD, s]
            b.sum[s] = coupled + b.columns[2, i, s] * b.drive[2, s]
        for k in range(i + 1, rings):
            for s in range(width(b)):
                b.sum[s] -= b.lower[k, i, s] * b.flow[FIRST_RING + k, s]
        for s in range(width(b)):
            b.flow[FIRST_RING + i, s] = b.sum[s] * b.lower[i, i, s]


@compiled
def profile_current(b: Any, rings: int) -> None:
    """The deep wall is less polarised than the shallow, and so draws less: correct for it to first order."""
    for s in range(width(b)):
        b.flow[PROFILE, s] = b.sum[s] = 0.0
    for j in range(FIRST_RING + rings):
        for s in range(width(b)):
            b.sum[s] -= b.resistance[PROFILE, j, s] * b.flow[j, s]
    for s in range(width(b)):
        stiffness = b.bare[MUD, s] * b.steepness[s] * b.anodic[MUD, s]
        b.tilt[s] = b.sum[s] / (1 + stiffness * b.resistance[PROFILE, PROFILE, s])
        b.flow[PROFILE, s] = stiffness * b.tilt[s]
        b.variance[MUD, s] = b.tilt[s] ** 2


@compiled
def observe(b: Any, rings: int, probes: np.ndarray, potential: Array) -> None:
    """The potential (point, lane) at the points whose resistances are `probes`."""
    for p in range(len(probes)):
        for s in range(width(b)):
            b.sum[s] = 0.0
        for j in range(FIRST_RING + rings):
            for s in range(width(b)):
                b.sum[s] += probes[p, j, s] * b.flow[j, s]
        for s in range(width(b)):
            potential[p, s] = b.anode_potential[s] + b.level[s] - b.sum[s]
