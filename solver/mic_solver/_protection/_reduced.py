"""Projects the condensed field onto the reduced model's few ports, and runs that model."""

import math
from functools import cache

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._field import CondensedField, zones_at
from mic_solver._protection._full import Knots
from mic_solver._protection._lane_march import Output, ReducedField, march_lanes
from mic_solver._protection._lanes import BLOCK, FIRST_RING, MOST_RINGS, MUD, PROFILE, WATER
from mic_solver._protection._structure import BURIED, SUBMERGED

_MOST_STEEPNESS = math.log(10) / 0.25  # on Tafel lines steeper than 0.25 V, a millivolt is 1% of the dose
_MOST_UTILISATION = 0.99
_TABLE_SPACING = 0.04  # in the logarithm of the conductivities' ratio
_TABLE_PAGE = 32  # nodes that are tabulated at once
_TYPICAL = np.array([[1.0, 0.3]])  # relative conductivities for the shapes of the modes


class ReducedModel:
    """Of one field, observed at fixed heights."""

    def __init__(self, field: CondensedField, heights: Array) -> None:
        self._field, self._zones, self._rings = field, zones_at(heights), field.ports - field.bands
        observers = field.observers(heights)
        typical = field.resistance(_TYPICAL, observers[: field.bands], np.eye(field.ports))[0]
        areas = np.array([field.band_areas * (field.band_zones == zone) for zone in (SUBMERGED, BURIED)])
        self._ports = _ports(field, typical, areas)
        self._rows = np.vstack([self._ports.T @ observers[: field.ports], observers[field.ports :]])
        self._constants = (*_unevenness(field, typical, self._ports), areas.sum(axis=1), self._zones)
        self._table = cache(self._tabulated)
        self._room = 32  # knots; the last batch shows how many the next will need

    def histories(self, cases: np.ndarray, *, usable: bool) -> tuple[Knots, Array, np.ndarray]:
        """Knots, the times that rings are spent, and whether each sample's result can be trusted."""
        suited = (cases["steepness"] <= _MOST_STEEPNESS) | (cases["ring_charge"] == 0)
        suited &= (cases["utilisation"] <= _MOST_UTILISATION) & (usable and self._rings <= MOST_RINGS)
        out = self._marched(cases) if suited.any() else self._empty(len(cases), 2)
        knots = {name: getattr(out, name) for name in ("time", "potential", "charge", "anode_fraction")}
        return knots, out.ring_spent, out.trusted & suited

    def _marched(self, cases: np.ndarray) -> Output:
        conductivity = cases["conductivity"]
        # The lattice is fixed, so a sample's result does not depend on the others in its batch.
        position = np.log(conductivity[:, BURIED] / conductivity[:, SUBMERGED]) / _TABLE_SPACING
        first, last = (
            _TABLE_PAGE * math.floor(end / _TABLE_PAGE) for end in (position.min(), position.max())
        )
        field = ReducedField(self._table(first, last + _TABLE_PAGE), position - first, *self._constants)
        while True:
            out = self._empty(len(cases), self._room)
            march_lanes(np.zeros(1, BLOCK), field, cases, out.time.reshape(len(cases), 1, -1), out)
            needed = int(out.length[out.trusted].max(initial=2))
            self._room = needed + 3
            if needed <= out.time.shape[1]:
                return out

    def _empty(self, n: int, knots: int) -> Output:
        return Output(
            time=np.empty((n, knots)),
            potential=np.empty((n, len(self._zones), knots)),
            charge=np.empty((n, len(self._zones), knots)),
            anode_fraction=np.empty((n, self._rings, knots)),
            ring_spent=np.empty((n, self._rings)),
            length=np.ones(n, int),
            trusted=np.zeros(n, bool),
        )

    def _tabulated(self, first: int, last: int) -> Array:
        ratios = np.exp(_TABLE_SPACING * np.arange(first, last + 2))
        table = self._field.resistance(
            np.column_stack([np.ones_like(ratios), ratios]), self._rows, self._ports
        )
        # The profile's current is a late correction that leaves the anodes' potential where it was.
        point = self._ports.shape[1]
        table[:, point:, PROFILE] -= table[:, FIRST_RING:point, PROFILE].mean(axis=1, keepdims=True)
        return table


def _ports(field: CondensedField, typical: Array, areas: Array) -> Array:
    """How an ampere at each reduced port spreads over the field's ports."""
    rings = field.ports - field.bands
    ports = np.zeros((field.ports, FIRST_RING + rings))
    ports[: field.bands, [WATER, MUD]] = areas.T / areas.sum(axis=1)
    ports[field.bands :, FIRST_RING:] = np.eye(rings)
    mud = ports[: field.bands, MUD]
    profile = typical @ (ports[:, MUD] - ports[:, FIRST_RING:].mean(axis=1))
    profile -= mud @ profile
    ports[: field.bands, PROFILE] = mud * profile / np.sqrt(mud @ profile**2)
    return ports


def _unevenness(field: CondensedField, typical: Array, ports: Array) -> tuple[np.ndarray, float]:
    """The submerged potential's variance as a lower-triangular form, and that wall's largest response to
    an uneven current."""
    water = ports[: field.bands, WATER]
    potential = typical @ ports
    potential -= water @ potential
    form = potential.T @ (water[:, None] * potential)
    uneven = np.sqrt(water)[:, None] * (np.eye(field.bands) - water)
    compliance = np.linalg.eigvalsh(uneven @ typical[:, : field.bands] @ uneven.T)[-1]
    return (np.tril(form) + np.tril(form, -1)).astype(np.float32), float(compliance)
