"""The monopile, its anodes and its surroundings, in SI units."""

import dataclasses
import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mic_solver._common import Array

SUBMERGED, BURIED = 0, 1
ZONES = ("submerged", "buried")

#: The inputs whose change needs a new condensed field.
GEOMETRY = (
    "diameter",
    "water_depth",
    "buried_length",
    "rings",
    "ring_heights",
    "anode_length",
    "anode_standoff",
)

Curve = tuple[tuple[float, ...], tuple[float, ...]]

_POSITIVE = {
    *("diameter", "water_depth", "buried_length", "rings", "conductivity", "polarisation_scale"),
    *("anode_length", "anode_diameter", "anode_standoff", "anode_density", "anode_capacity"),
    *("anode_utilisation", "anode_polarisation_resistance", "exchange_current", "tafel_slope"),
}
_SIGNED = {"anode_potential", "equilibrium_potential"}
_COUNTS = ("anodes_per_ring", "retrofit_anodes_per_ring")
_FRACTIONS = {"anode_utilisation", "coating_initial"}


@dataclass(frozen=True, kw_only=True)
class Zone:
    """The water or the seabed, and the steel in it. Current densities are positive, in A/m².

    A coating lets the share min(1, coating_initial + coating_rate·t) of the wall exchange current.
    `polarisation` is (potentials, cathodic current densities); times `polarisation_scale`, it replaces
    the two constant currents as the wall's demand.
    """

    conductivity: float
    oxygen_current: float
    mic_current: float
    coating_initial: float = 1.0
    coating_rate: float = 0.0
    polarisation: Curve | None = None
    polarisation_scale: float = 1.0

    def __post_init__(self) -> None:
        values = _numbers(self)
        _raise_first(_out_of_range(values), values)
        if self.polarisation is not None:
            object.__setattr__(self, "polarisation", _checked_curve(self.polarisation))


@dataclass(frozen=True, kw_only=True)
class Monopile:
    """A pile with rings of upright anodes; the defaults are the paper's structure.

    Heights are measured up from the mudline and potentials against Ag/AgCl. `anode_standoff` runs from
    the wall to an anode's axis, so the default leaves a gap of 0.3 m. At `retrofit_time` every ring is
    replaced by `retrofit_anodes_per_ring` new anodes (by default, as many as at first).
    """

    diameter: float = 10.0
    water_depth: float = 40.0
    buried_length: float = 45.0
    rings: int = 6
    anodes_per_ring: int = 14
    ring_heights: tuple[float, ...] | None = None
    anode_length: float = 2.0
    anode_diameter: float = 0.22
    anode_standoff: float = 0.41
    anode_density: float = 2750.0
    anode_capacity: float = 2000.0 * 3600.0
    anode_utilisation: float = 0.9
    anode_potential: float = -1.05
    anode_polarisation_resistance: float = 0.1
    exchange_current: float = 1e-3
    tafel_slope: float = 1.0
    equilibrium_potential: float = -0.69
    retrofit_time: float = math.inf
    retrofit_anodes_per_ring: int | None = None
    submerged: Zone = dataclasses.field(
        default_factory=lambda: Zone(conductivity=4.79, oxygen_current=0.087, mic_current=0.020)
    )
    buried: Zone = dataclasses.field(
        default_factory=lambda: Zone(conductivity=1.40, oxygen_current=0.0, mic_current=0.020)
    )

    def __post_init__(self) -> None:
        if self.ring_heights is not None:
            if len(self.ring_heights) == 0:
                raise ValueError("ring_heights is empty; for no protection set anodes_per_ring = 0")
            object.__setattr__(self, "ring_heights", tuple(sorted(map(float, self.ring_heights))))
            object.__setattr__(self, "rings", len(self.ring_heights))
        values = self.values()
        _raise_first(violations(values, values), values)
        for name in ("rings", *_COUNTS):
            if name in values:
                object.__setattr__(self, name, int(values[name]))
        if self.has_anodes:
            self.require_rings_fit()

    @property
    def zones(self) -> tuple[Zone, Zone]:
        return self.submerged, self.buried

    @property
    def heights(self) -> Array:
        """The centres of the rings, lowest first."""
        if self.ring_heights is not None:
            return np.array(self.ring_heights)
        return (np.arange(self.rings) + 0.5) * self.water_depth / self.rings

    @property
    def has_anodes(self) -> bool:
        return bool(self.anodes_per_ring or self.retrofit_anodes_per_ring)

    @property
    def anode_mass(self) -> float:
        """The mass of one new anode."""
        return self.anode_density * math.pi * self.anode_diameter**2 / 4 * self.anode_length

    def values(self) -> dict[str, float]:
        """Every input that is a number, by its flat name."""
        values = _numbers(self)
        for label, zone in zip(ZONES, self.zones, strict=True):
            values |= {f"{label}.{name}": value for name, value in _numbers(zone).items()}
        return values

    def with_values(self, values: Mapping[str, Any]) -> "Monopile":
        """A copy with some inputs changed, named as in "anode_capacity" or "buried.conductivity"."""
        require_known(values)
        keeps_heights = self.ring_heights is not None and "ring_heights" not in values
        if keeps_heights and values.get("rings", self.rings) != self.rings:
            raise ValueError("rings cannot change while ring_heights is set; change ring_heights")
        changes = {name: value for name, value in values.items() if "." not in name}
        for label, zone in zip(ZONES, self.zones, strict=True):
            own = {name.split(".")[1]: v for name, v in values.items() if name.startswith(f"{label}.")}
            try:
                changes[label] = dataclasses.replace(zone, **own)
            except ValueError as error:
                raise ValueError(f"{label}.{error}") from None
        return dataclasses.replace(self, **changes)

    def require_rings_fit(self) -> None:
        name = "rings" if self.ring_heights is None else "ring_heights"
        heights, half = self.heights, self.anode_length / 2
        if not np.all((heights >= half - 1e-9) & (heights <= self.water_depth - half + 1e-9)):
            raise ValueError(
                f"{name} puts anodes out of the water: with anode_length {self.anode_length:g} m and "
                f"water_depth {self.water_depth:g} m, every ring's centre must be at least {half:g} m "
                "from the mudline and from the surface"
            )
        if np.any(np.diff(heights) < self.anode_length - 1e-9):
            raise ValueError(
                f"{name} makes rings overlap: keep them at least anode_length, {self.anode_length:g} m, apart"
            )


#: The flat name of every input.
INPUTS = (
    *(field.name for field in dataclasses.fields(Monopile) if field.name not in ZONES),
    *(f"{label}.{field.name}" for label in ZONES for field in dataclasses.fields(Zone)),
)

Violation = tuple[str, Any, str]


def require_known(values: Mapping[str, Any]) -> None:
    for name in values:
        if name not in INPUTS:
            close = difflib.get_close_matches(name, INPUTS, n=1)
            hint = f"; did you mean {close[0]}?" if close else ""
            raise ValueError(f"{name} is not an input of the monopile{hint}")


def violations(values: Mapping[str, Any], changed: Mapping[str, Any]) -> Iterator[Violation]:
    """(name, where it is broken, rule) for each rule that the ``changed`` numbers or arrays could break."""
    yield from _out_of_range(changed)
    width, standoff = values["anode_diameter"], values["anode_standoff"]
    yield "anode_diameter", width >= 2 * standoff, "less than twice anode_standoff (wall to anode axis)"
    yield "anode_diameter", width > values["anode_length"] / 2, "at most half of anode_length"
    yield (
        "anode_potential",
        values["anode_potential"] >= values["equilibrium_potential"],
        "below the steel's equilibrium_potential",
    )
    for name in (name for name in _COUNTS if name in values):
        spacing = (values["diameter"] + 2 * standoff) * np.sin(np.pi / np.maximum(values[name], 2))
        yield name, spacing <= width, "small enough for the anodes of a ring not to overlap"


def _out_of_range(values: Mapping[str, Any]) -> Iterator[Violation]:
    for name, value in values.items():
        kind = name.split(".")[-1]
        if kind == "retrofit_time":
            yield name, np.logical_not(value >= 0), "zero or more"
            continue
        yield name, ~np.isfinite(value), "a finite number"
        if kind in _POSITIVE:
            yield name, value <= 0, "greater than zero"
        elif kind not in _SIGNED:
            yield name, value < 0, "zero or more"
        if kind in _FRACTIONS:
            yield name, value > 1, "at most 1"
        if kind == "rings" or kind in _COUNTS:
            yield name, value != np.round(value), "a whole number"


def _raise_first(found: Iterator[Violation], values: Mapping[str, float]) -> None:
    for name, broken, rule in found:
        if broken:
            raise ValueError(f"{name} must be {rule}, not {values[name]:g}")


def _numbers(owner: Zone | Monopile) -> dict[str, float]:
    others = {*ZONES, "ring_heights", "polarisation"}
    values = {f.name: getattr(owner, f.name) for f in dataclasses.fields(owner) if f.name not in others}
    return {name: float(value) for name, value in values.items() if value is not None}


def _checked_curve(curve: Curve) -> Curve:
    if len(curve) != 2 or len(curve[0]) != len(curve[1]) or len(curve[0]) < 2:
        raise ValueError("polarisation must be (potentials, current densities), two or more of each")
    table = np.array(curve, dtype=float)
    potentials, currents = table[:, np.argsort(table[0])]
    if not np.isfinite(table).all() or np.any(np.diff(potentials) == 0):
        raise ValueError("polarisation must hold finite numbers, and each potential once")
    if np.any(currents < 0):
        raise ValueError("polarisation takes cathodic current densities as positive magnitudes")
    if np.any(np.diff(currents) > 0):
        # Otherwise the field can have several solutions.
        raise ValueError("polarisation must not rise with potential; smooth a noisy curve first")
    return tuple(potentials.tolist()), tuple(currents.tolist())
