"""Inputs reduced to the numbers that the compiled models need: one record for each set of anodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._anodes import neighbour_resistance, open_water_resistance
from mic_solver._protection._structure import SUBMERGED, ZONES, Curve, Monopile

# A ring whose anodes have shrunk to s times their radius has, beyond the smeared field, the resistance
#     film / (s·(1 + ends·s)) + near − thinning·ln s.
# The steel's anodic current is exchange·exp(steepness·(E − equilibrium)).
PER_CASE = (
    *("duration", "ring_charge", "utilisation", "anode_potential", "film", "ends", "near", "thinning"),
    *("exchange", "steepness", "equilibrium"),
)
PER_ZONE = ("conductivity", "demand", "free", "coating", "coating_rate")
CASE = np.dtype([(name, "f8") for name in PER_CASE] + [(name, "f8", (2,)) for name in PER_ZONE])

#: Crowded anodes make `near` negative. It may cancel only so much of the film's resistance.
LEAST_FILM = 0.25


def make_cases(pile: Monopile, values: Mapping[str, Any], count: Array, start: Any, end: Any) -> np.ndarray:
    """Records for `count` anodes a ring, new at time `start` and followed until `end`."""
    cases = np.empty(len(count), CASE)
    cases["duration"] = end - start
    cases["exchange"] = values["exchange_current"]
    cases["steepness"] = np.log(10) / values["tafel_slope"]
    cases["equilibrium"] = values["equilibrium_potential"]
    for index, (label, zone) in enumerate(zip(ZONES, pile.zones, strict=True)):
        constant = values[f"{label}.oxygen_current"] + values[f"{label}.mic_current"]
        rate = values[f"{label}.coating_rate"]
        cases["conductivity"][:, index] = values[f"{label}.conductivity"]
        cases["coating"][:, index] = np.minimum(1, values[f"{label}.coating_initial"] + rate * start)
        cases["coating_rate"][:, index] = rate
        cases["demand"][:, index] = cases["free"][:, index] = constant
        if zone.polarisation is not None:
            scale = cases["demand"][:, index] = values[f"{label}.polarisation_scale"]
            cases["free"][:, index] = np.maximum(constant, _crossing(cases, zone.polarisation, scale))
    _add_anodes(cases, pile, values, count)
    return cases


def curve_table(pile: Monopile) -> Array:
    """(zone, potential or current, point): the shapes that `demand` multiplies, padded to one length."""
    curves = [np.array(zone.polarisation or ((0.0,), (1.0,))) for zone in pile.zones]
    points = max(curve.shape[1] for curve in curves)
    return np.array([np.pad(curve, ((0, 0), (0, points - curve.shape[1])), "edge") for curve in curves])


def _add_anodes(cases: np.ndarray, pile: Monopile, values: Mapping[str, Any], count: Array) -> None:
    length, radius = pile.anode_length, values["anode_diameter"] / 2
    mass = values["anode_density"] * np.pi * radius**2 * length
    cases["ring_charge"] = count * mass * values["anode_capacity"] * values["anode_utilisation"]
    cases["utilisation"] = values["anode_utilisation"]
    cases["anode_potential"] = values["anode_potential"]
    cases["ends"] = radius / length
    parallel = np.maximum(count, 1).astype(int)
    neighbours = np.zeros(parallel.max(initial=0) + 1)
    for number in np.bincount(parallel).nonzero()[0]:
        neighbours[number] = neighbour_resistance(pile, int(number))
    conductance = parallel * cases["conductivity"][:, SUBMERGED]
    cases["film"] = values["anode_polarisation_resistance"] / (parallel * 2 * np.pi * radius * length)
    cases["near"] = (open_water_resistance(length, radius) + neighbours[parallel]) / conductance
    cases["thinning"] = 1 / (2 * np.pi * length * conductance)


def _crossing(cases: np.ndarray, curve: Curve, scale: Any) -> Array:
    """The current density at which the Tafel line meets the cathodic curve, by bisection."""
    low, high = np.full(len(cases), curve[0][0]), np.full(len(cases), curve[0][-1])
    for _ in range(45):
        middle = (low + high) / 2
        cathodic = scale * np.interp(middle, *curve)
        exponent = np.minimum(cases["steepness"] * (middle - cases["equilibrium"]), 100)
        above = cases["exchange"] * np.exp(exponent) > cathodic
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return cathodic
