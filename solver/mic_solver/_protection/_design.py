"""The deterministic check of anode mass and current output. It follows the method of DNV-RP-B401."""

import math
from dataclasses import dataclass

import numpy as np

from mic_solver._protection._structure import Monopile, Zone


@dataclass(frozen=True, kw_only=True)
class DesignCheck:
    """Masses in kg, currents in A for the whole pile, and resistances in Ω for one anode."""

    mass_needed: float
    mass_installed: float
    mean_demand: float
    initial_demand: float
    final_demand: float
    initial_resistance: float
    final_resistance: float
    initial_output: float
    final_output: float
    anodes_per_ring_needed: int  #: the fewest that pass all three checks

    @property
    def enough_mass(self) -> bool:
        return self.mass_installed >= self.mass_needed

    @property
    def enough_current(self) -> bool:
        return self.initial_output >= self.initial_demand and self.final_output >= self.final_demand

    @property
    def passes(self) -> bool:
        return self.enough_mass and self.enough_current


def design_check(monopile: Monopile, design_life: float, protected_below: float = -0.80) -> DesignCheck:
    """Check the first set of anodes against the wall's cathodic demand over `design_life` seconds.

    The method knows neither the field along the pile nor the anodes' polarisation, so a design can pass
    it and still leave the wall unprotected.
    """
    pile = monopile
    if not 0 < design_life < math.inf:
        raise ValueError(f"design_life must be finite and greater than zero, not {design_life:g}")
    if not pile.anode_potential < protected_below < math.inf:
        raise ValueError(f"protected_below must be above anode_potential, {pile.anode_potential:g} V")
    heights = pile.water_depth, pile.buried_length
    initial, mean, final = sum(
        math.pi * pile.diameter * height * _demand(zone, protected_below) * _breakdown(zone, design_life)
        for zone, height in zip(pile.zones, heights, strict=True)
    ) + np.zeros(3)
    mass = mean * design_life / (pile.anode_utilisation * pile.anode_capacity)
    new = _anode_resistance(pile, pile.anode_diameter / 2)
    spent = _anode_resistance(pile, pile.anode_diameter / 2 * math.sqrt(1 - pile.anode_utilisation))
    drive, count = protected_below - pile.anode_potential, pile.rings * pile.anodes_per_ring
    needed = max(mass / pile.anode_mass, initial * new / drive, final * spent / drive)
    return DesignCheck(
        mass_needed=float(mass),
        mass_installed=count * pile.anode_mass,
        mean_demand=float(mean),
        initial_demand=float(initial),
        final_demand=float(final),
        initial_resistance=new,
        final_resistance=spent,
        initial_output=count * drive / new,
        final_output=count * drive / spent,
        anodes_per_ring_needed=math.ceil(needed / pile.rings),
    )


def _anode_resistance(pile: Monopile, radius: float) -> float:
    """The design formula for a slender stand-off anode, whose core is taken as a millimetre at least."""
    length, resistivity = pile.anode_length, 1 / pile.submerged.conductivity
    return resistivity / (2 * math.pi * length) * (math.log(4 * length / max(radius, 1e-3)) - 1)


def _demand(zone: Zone, potential: float) -> float:
    if zone.polarisation is None:
        return zone.oxygen_current + zone.mic_current
    return zone.polarisation_scale * float(np.interp(potential, *zone.polarisation))


def _breakdown(zone: Zone, life: float) -> np.ndarray:
    """The bare share of the wall: initial, mean and final."""
    initial, rate = zone.coating_initial, zone.coating_rate
    final = min(1.0, initial + rate * life)
    growing = (final - initial) / rate if rate > 0 else 0.0
    return np.array([initial, final - (final - initial) * growing / (2 * life), final])
