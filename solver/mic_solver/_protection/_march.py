"""One set of anodes from new until spent, with steps short enough to interpolate linearly across."""

import math
from typing import Any

import numpy as np

from mic_solver._common import Array
from mic_solver._protection._compiled import compiled, entry_point
from mic_solver._protection._newton import Network, anodic_current, ring_conductance, solve_ports

# A knot is one row: the time, then for each point its potential, then the amounts, then their rates.
# The amounts are each point's charge, each ring's usable share, and the charge that the wall has taken.
MOST_KNOTS = 5000
_EMPTY = 1e-6  # of a ring's usable mass
_NEGLIGIBLE = 1e-6  # of the free-corrosion current


def columns(points: int, rings: int) -> dict[str, Any]:
    amounts, rates = 1 + points, 2 + 2 * points + rings
    return {
        "time": 0,
        "potential": slice(1, amounts),
        "charge": slice(amounts, amounts + points),
        "anode_fraction": slice(amounts + points, rates - 1),
        "wall_charge": rates - 1,
        "current": slice(rates, rates + points),
        "wastage": slice(rates + points, rates + points + rings),
    }


@compiled
def _evaluate(net: Network, case: Any, spent: Array, knot: Array, potential: Array, work: Array) -> bool:
    """Fill in a knot's potentials and rates from its time and amounts."""
    points, bands, rings = len(net.point_zones), len(net.band_areas), len(spent)
    rates = 2 + 2 * points + rings
    conductance = work[-1, :rings]
    for k in range(rings):
        conductance[k] = ring_conductance(case, knot[1 + 2 * points + k]) if math.isinf(spent[k]) else 0.0
    converged = solve_ports(net, case, knot[0], conductance, potential, work)
    for p in range(points):
        knot[1 + p] = 0.0
        for j in range(len(potential)):
            knot[1 + p] += net.probes[p, j] * potential[j]
        knot[rates + p] = min(anodic_current(case, knot[1 + p]), case.free[net.point_zones[p]])
    for k in range(rings):
        knot[rates + points + k] = -work[0, bands + k] / case.ring_charge
    knot[-1] = 0.0
    for j in range(bands):
        knot[-1] -= work[0, j]
    return converged


@compiled
def _advance(stages: Array, target: Array, points: int, step: float, weights: tuple[float, ...]) -> None:
    """Set the time and amounts of `target` from the rates at the step's start, middle and end."""
    count = (stages.shape[1] - 1 - points) // 2
    target[0] = stages[0, 0] + step * (weights[0] + weights[1] + weights[2])
    for j in range(1 + points, 1 + points + count):
        rate = 0.0
        for stage in range(3):
            rate += weights[stage] * stages[stage, j + count]
        target[j] = stages[0, j] + step * rate


@compiled
def _interpolation_error(net: Network, case: Any, stages: Array, step: float, rings: int) -> float:
    """At mid-step, in units of 1 mV, 1% of a charge and 0.5% of a ring's mass."""
    points = len(net.point_zones)
    rates = 2 + 2 * points + rings
    error = 0.0
    for p in range(points):
        bend = stages[1, 1 + p] - (stages[0, 1 + p] + stages[2, 1 + p]) / 2
        # Far above any protection criterion, a millivolt no longer matters.
        error = max(error, abs(bend) / (1e-3 + 0.05 * max(stages[0, 1 + p] + 0.7, 0.0)))
        floor = _NEGLIGIBLE * case.free[net.point_zones[p]] * stages[1, 0] + 1e-300
        sag = step * abs(stages[2, rates + p] - stages[0, rates + p]) / 8
        charge = (stages[0, 1 + points + p] + stages[1, 1 + points + p]) / 2
        error = max(error, sag / (0.01 * (charge + floor)))
    for k in range(rings):
        mass = 1 - case.utilisation * (1 - stages[0, 1 + 2 * points + k])
        sag = step * abs(stages[2, rates + points + k] - stages[0, rates + points + k]) / 8
        error = max(error, sag / (0.005 * max(mass, 0.01)))
    return error


@compiled
def _next_stop(case: Any, time: float) -> float:
    """The end of the run, or the moment before it at which a coating is gone."""
    stop = case.duration
    for zone in range(2):
        bare = (1 - case.coating[zone]) / case.coating_rate[zone]
        if time < bare < stop:
            stop = bare
    return stop


@compiled
def _time_to_empty(stages: Array, points: int, spent: Array) -> float:
    """Until the first ring is spent, at the rates of the step's start."""
    soonest = math.inf
    for k in range(len(spent)):
        rate = stages[0, 2 + 3 * points + len(spent) + k]
        if math.isinf(spent[k]) and rate < 0:
            soonest = min(soonest, -stages[0, 1 + 2 * points + k] / rate)
    return soonest


@compiled
def _secant_to_empty(stages: Array, points: int, spent: Array) -> tuple[float, float]:
    """The multiple of the step just tried that empties the first ring, and the least share left after it."""
    multiple, least = math.inf, math.inf
    for k in range(len(spent)):
        before, after = stages[0, 1 + 2 * points + k], stages[2, 1 + 2 * points + k]
        if math.isinf(spent[k]) and after < before:
            multiple, least = min(multiple, before / (before - after)), min(least, after)
    return multiple, least


@compiled
def _retire(knot: Array, points: int, spent: Array) -> tuple[int, int]:
    """Mark empty rings as spent. Returns how many went now, and how many remain."""
    gone = alive = 0
    for k in range(len(spent)):
        if math.isinf(spent[k]) and knot[1 + 2 * points + k] <= _EMPTY:
            spent[k], knot[1 + 2 * points + k] = knot[0], 0.0
            gone += 1
        alive += math.isinf(spent[k])
    return gone, alive


@compiled
def _copy(source: Array, target: Array) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@entry_point
def march(
    net: Network, case: Any, tolerance: float, stages: Array, potential: Array, spent: Array, knots: Array
) -> int:
    """Write knots until the last ring is spent or the run ends, and return how many; 0 means failure.

    stages[0] holds the first knot's amounts, and `spent` starts infinite. Steps follow Kutta's
    third-order rule, and end where a ring does.
    """
    points, rings = len(net.point_zones), len(spent)
    work = np.empty((len(potential) + 5, len(potential)))
    start, middle, end = stages[0], stages[1], stages[2]
    count, step, stale = 0, case.duration / 50, True
    for _ in range(20 * MOST_KNOTS):
        if count + 2 > len(knots):
            break
        if stale:
            if not _evaluate(net, case, spent, start, potential, work):
                break
            _copy(start, knots[count])
            count, stale = count + 1, False
            step = min(step, _time_to_empty(stages, points, spent))
        if start[0] >= case.duration:
            return count
        stop = _next_stop(case, start[0])
        step = min(step, stop - start[0])
        _advance(stages, middle, points, step, (0.5, 0.0, 0.0))
        converged = _evaluate(net, case, spent, middle, potential, work)
        _advance(stages, end, points, step, (-1.0, 2.0, 0.0))
        if not (converged and _evaluate(net, case, spent, end, potential, work)):
            break
        _advance(stages, end, points, step, (1 / 6, 4 / 6, 1 / 6))
        error = _interpolation_error(net, case, stages, step, rings) / tolerance
        resize = min(3.0, max(0.2, 0.85 / math.sqrt(error + 1e-12)))
        multiple, least = _secant_to_empty(stages, points, spent)
        if error > 1 or least < -_EMPTY or (least > _EMPTY and multiple < 1.03 and end[0] * 1.001 < stop):
            step *= min(resize, multiple) if error > 1 else multiple
            if error > 1:
                # The start's rates came from a predicted state, which may be the cause: redo that knot.
                count, stale = count - 1, True
            continue
        end[0] = stop if end[0] > stop * (1 - 1e-12) else end[0]
        gone, alive = _retire(end, points, spent)
        _copy(end, start)
        _copy(end, knots[count])
        count, stale = count + 1, gone > 0
        if alive == 0:
            return count
        step = min(step * resize, _time_to_empty(stages, points, spent))
    return 0
