"""Projects the condensed field onto the reduced model's few ports, and runs that model."""

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._field import CondensedField, zones_at
from mic_solver._protection._full import Knots
from mic_solver._protection._lane_march import Output, ReducedField, march_lanes
from mic_solver._protection._lanes import BLOCK, FIRST_RING, LANES, MOST_RINGS, MUD, PROFILE, WATER
from mic_solver._protection._structure import BURIED, SUBMERGED

_STEEPEST_TAFEL = 0.25  # V a decade; on steeper Tafel lines a millivolt is 1% of the dose
_MOST_UTILISATION = 0.99
_TABLE_SPACING = 0.04  # in the logarithm of the conductivities' ratio
_TYPICAL = np.array([[1.0, 0.3]])  # relative conductivities for the shapes of the modes


def reduced_histories(
    field: CondensedField, cases: np.ndarray, heights: Array, *, usable: bool
) -> tuple[Knots, Array, np.ndarray]:
    """Knots, the times that rings are spent, and whether each sample's result can be trusted."""
    points, rings = len(heights), field.ports - field.bands
    suited = (cases["steepness"] <= np.log(10) / _STEEPEST_TAFEL) | (cases["ring_charge"] == 0)
    suited &= (cases["utilisation"] <= _MOST_UTILISATION) & (usable and rings <= MOST_RINGS)
    if suited.any():
        reduced = _project(field, cases["conductivity"], heights)
        # A pilot finds how many knots to make room for; if it was too few, run again.
        stride = max(1, -(-len(cases) // LANES))
        pilot = _run(reduced._replace(position=reduced.position[::stride].copy()), cases[::stride].copy(), 1)
        longest = _knots_needed(pilot)
        out = _run(reduced, cases, longest + max(3, longest - int(np.median(pilot.length))))
        if _knots_needed(out) > out.time.shape[1]:
            out = _run(reduced, cases, _knots_needed(out))
    else:
        out = _empty(len(cases), points, rings, 2)
    knots = {name: getattr(out, name) for name in ("time", "potential", "charge", "anode_fraction")}
    return knots, out.ring_spent, out.trusted & suited


def _knots_needed(out: Output) -> int:
    return int(out.length[out.trusted].max(initial=2))


def _empty(n: int, points: int, rings: int, knots: int) -> Output:
    return Output(
        time=np.empty((n, knots)),
        potential=np.empty((n, points, knots)),
        charge=np.empty((n, points, knots)),
        anode_fraction=np.empty((n, rings, knots)),
        ring_spent=np.empty((n, rings)),
        length=np.ones(n, int),
        trusted=np.zeros(n, bool),
    )


def _run(reduced: ReducedField, cases: np.ndarray, knots: int) -> Output:
    out = _empty(len(cases), len(reduced.point_zones), reduced.table.shape[2] - FIRST_RING, knots)
    march_lanes(np.zeros(1, BLOCK), reduced, cases, out.time.reshape(len(cases), 1, knots), out)
    return out


def _project(field: CondensedField, conductivity: Array, heights: Array) -> ReducedField:
    observers = field.observers(heights)
    typical = field.resistance(_TYPICAL, observers[: field.bands], np.eye(field.ports))[0]
    areas = np.array([field.band_areas * (field.band_zones == zone) for zone in (SUBMERGED, BURIED)])
    ports = _ports(field, typical, areas)
    # The lattice is fixed, so a sample's result does not depend on the others in its batch.
    position = np.log(conductivity[:, BURIED] / conductivity[:, SUBMERGED]) / _TABLE_SPACING
    nodes = np.arange(np.floor(position.min()), np.floor(position.max()) + 2)
    pairs = np.column_stack([np.ones(len(nodes)), np.exp(_TABLE_SPACING * nodes)])
    rows = np.vstack([ports.T @ observers[: field.ports], observers[field.ports :]])
    table = field.resistance(pairs, rows, ports)
    # The profile's current is a late correction that leaves the anodes' potential where it was.
    first_point = ports.shape[1]
    table[:, first_point:, PROFILE] -= table[:, FIRST_RING:first_point, PROFILE].mean(axis=1, keepdims=True)
    unevenness, compliance = _unevenness(field, typical, ports)
    position -= nodes[0]
    return ReducedField(table, position, unevenness, compliance, areas.sum(axis=1), zones_at(heights))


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
