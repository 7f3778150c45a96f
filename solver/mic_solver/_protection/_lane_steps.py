"""Steps of the reduced model, with one solve each, and the checks by which it vouches for a sample."""

import math
from typing import Any

import numpy as np

from mic_solver._protection._compiled import compiled
from mic_solver._protection._lanes import FIRST_RING, MUD, PROFILE, WATER, width

_BEND = 9e-4  # volts of interpolation error that a step allows itself
_SAG = 6e-3  # and the relative error in charge
_NEVER = 1e30  # seconds

# Rows of `doubt`: each holds the largest estimate so far of one error, as a multiple of its tolerance.
_STEP, _FIELD, _INTERPOLATION, _DOSE = range(4)


@compiled
def _slack(b: Any, s: int) -> float:
    """Volts by which tolerances widen once even the submerged wall is far from protected."""
    return 0.05 * max(b.potential[WATER, s] + 0.72, 0.0)


@compiled
def _reference_dose(b: Any, zone: int, s: int) -> float:
    """The dose so far, unless the current has soared: a small error in the date is then a large one in
    the dose, and errors are judged against the present current over a fifth of the age."""
    return max(b.dose[zone, s], 0.2 * b.time[s] * b.anodic[zone, s])


@compiled
def _coating_growth(b: Any, zone: int, s: int) -> tuple[float, float]:
    """How fast a zone's intake grows as its coating breaks down, and for how much longer."""
    remaining = b.bare_at[zone, s] - b.time[s]
    growing = remaining > 1e-9 * b.time[s]
    growth = b.area[zone, s] * b.coating_rate[zone, s] * b.density[zone, s]
    return max(growth, 0.0) * growing, (remaining if growing else _NEVER)


@compiled
def choose_steps(b: Any, rings: int) -> None:
    """As long as linear interpolation allows, given that the anodes' voltage drop goes as mass^−½."""
    for s in range(width(b)):
        b.pace[s] = 0.0
    for k in range(rings):
        for s in range(width(b)):
            mass = 1 - b.utilisation[s] * (1 - b.left[k, s])
            b.pace[s] = max(b.pace[s], b.utilisation[s] * b.wastage[k, s] / mass)
    for s in range(width(b)):
        water, water_ends = _coating_growth(b, WATER, s)
        mud, mud_ends = _coating_growth(b, MUD, s)
        b.stop[s] = min(b.duration[s] - b.time[s], water_ends, mud_ends)
        b.scratch[s], b.growth[s] = water + mud - b.growth[s], water + mud
        pace = b.pace[s] + 0.7 * math.sqrt(b.growth[s] * b.per_coulomb[s] / max(b.alive[s], 1.0))
        drop = max(b.potential[WATER, s] - b.anode_potential[s], 0.0)
        rise = max(
            b.impedance[0, s] * water + b.impedance[1, s] * mud,
            b.impedance[1, s] * water + b.impedance[2, s] * mud,
        )
        curvature = pace * (0.75 * drop * pace + rise)
        change = b.steepness[s] * (drop * pace / 2 + rise) + 1 / _NEVER
        memory = min(
            _reference_dose(b, WATER, s) / b.anodic[WATER, s], _reference_dose(b, MUD, s) / b.anodic[MUD, s]
        )
        by_potential = curvature / (8 * (_BEND + _slack(b, s)))
        by_charge = change**2 / min(8 * _SAG * memory * change + 4 * _SAG**2, 0.1)
        step = 1 / (math.sqrt(max(by_potential, by_charge)) + 0.6 * pace)
        step = min(step, b.stop[s]) if b.alive[s] > 0 else b.duration[s] - b.time[s]
        b.step[s] = 0.0 if b.jumped[s] > 0 else step


@compiled
def stop_at_first_empty_ring(b: Any, rings: int) -> None:
    """Shorten the step if a ring would be spent within it, and predict the masses at its end.

    Rings share any change in the demand's growth, left in `scratch`, as they share the demand.
    """
    for s in range(width(b)):
        b.scratch[s] /= b.intake[WATER, s] + b.intake[MUD, s] + 1e-9 * max(b.alive[s], 1.0)
        b.empty[s] = _NEVER
    for k in range(rings):
        for s in range(width(b)):
            rate, left = b.wastage[k, s], b.left[k, s]
            trend = (b.trend[k, s] + (rate + 1e-9 * b.per_coulomb[s]) * b.scratch[s]) * (left > 0)
            mean = (rate + math.sqrt(max(rate * rate + 2 * trend * left, 0.0))) / 2
            b.trend[k, s] = trend
            b.empty[s] = min(b.empty[s], (left + (left <= 0)) / (mean + 1 / _NEVER))
    for s in range(width(b)):
        b.planned[s] = min(b.step[s], b.empty[s])
        # Leave room to land on the event itself once the rates at the step's end are known.
        b.step[s] = min(1.1 * b.planned[s], b.stop[s]) if b.empty[s] < b.step[s] else b.planned[s]
    for k in range(rings):
        for s in range(width(b)):
            b.guess[k, s] = b.left[k, s] - b.planned[s] * (b.wastage[k, s] + b.planned[s] * b.trend[k, s] / 2)


@compiled
def consume(b: Any, rings: int) -> None:
    """Take the step by the trapezoidal rule, ending it exactly where a ring is spent."""
    for k in range(rings):
        for s in range(width(b)):
            mean = (b.wastage[k, s] + b.flow[FIRST_RING + k, s] * b.per_coulomb[s]) / 2
            lasts = b.left[k, s] / max(mean, 1 / _NEVER) + _NEVER * (b.left[k, s] <= 0)
            b.step[s] = min(b.step[s], lasts)
    for s in range(width(b)):
        # The solve was made for the planned step, so another length shifts its potentials in time.
        shift = abs(b.step[s] - b.planned[s]) / (0.02 * b.planned[s] + 1e-3 * b.time[s] + 1)
        b.doubt[_STEP, s] = max(b.doubt[_STEP, s], shift)
        b.time[s] += b.step[s]
        b.jumped[s] = 0.0
        # Rates before a jump, or before a coating's end, say nothing of their trend after it.
        smooth = (b.step[s] > 0) & (b.step[s] < b.stop[s])
        b.growth[s] *= smooth
        b.drift[s] = 0.0
        b.scratch[s] = smooth / max(b.step[s], 1e-4 * b.time[s] + 1)
    for k in range(rings):
        for s in range(width(b)):
            rate = b.flow[FIRST_RING + k, s] * b.per_coulomb[s]
            left = b.left[k, s] - b.step[s] * (b.wastage[k, s] + rate) / 2
            was_alive, alive = 1.0 if b.left[k, s] > 0 else 0.0, 1.0 if left > 1e-9 else 0.0
            alive *= was_alive
            b.drift[s] += was_alive * abs(left - b.guess[k, s]) / (1 - b.utilisation[s] * (1 - left))
            b.trend[k, s] = alive * (rate - b.wastage[k, s]) * b.scratch[s]
            b.wastage[k, s], b.left[k, s] = alive * rate, alive * abs(left)
            b.spent[k, s] += (was_alive - alive) * b.time[s]
            b.jumped[s] += was_alive - alive


@compiled
def submerged_variance(b: Any, rings: int, unevenness: np.ndarray) -> None:
    for s in range(width(b)):
        b.sum[s] = 0.0
    for i in range(FIRST_RING + rings):
        for j in range(i + 1):
            weight = unevenness[i, j]
            for s in range(width(b)):
                b.sum[s] += weight * b.flow[i, s] * b.flow[j, s]
    for s in range(width(b)):
        b.variance[WATER, s] = abs(b.sum[s]) / b.conductivity[WATER, s] ** 2


@compiled
def audit(b: Any, compliance: float) -> None:
    """Estimate the errors of interpolation and of what the model leaves out: the field of the anodic
    current's variation over the submerged wall, and all but the first order of that in the mud."""
    for s in range(width(b)):
        stiffness = b.bare[WATER, s] * b.steepness[s] * b.anodic[WATER, s]
        water = stiffness * math.sqrt(b.variance[WATER, s]) * compliance / b.conductivity[WATER, s]
        corrected = abs(b.flow[PROFILE, s]) * b.resistance[PROFILE, PROFILE, s]
        mud = corrected * (0.05 + b.steepness[s] * abs(b.tilt[s]))
        b.scratch[s] = (water + mud) * (b.alive[s] > 0)
        left_out = b.scratch[s] / (1e-3 + 2 * _slack(b, s)) + 2 * b.unsettled[s]
        # The solve used predicted masses; the anodes' voltage drop goes as mass^−½.
        drop = b.potential[WATER, s] - b.anode_potential[s]
        mispredicted = drop * b.utilisation[s] * b.drift[s] / (2 * max(b.alive[s], 1.0))
        b.doubt[_STEP, s] = max(b.doubt[_STEP, s], mispredicted / (1e-3 + 2 * _slack(b, s)))
        b.doubt[_FIELD, s] = max(b.doubt[_FIELD, s], left_out)
    for z in range(2):
        for s in range(width(b)):
            step, smooth = b.step[s], (b.step[s] > 0) & (b.last_step[s] > 0) & (b.alive[s] > 0)
            slope = (b.potential[z, s] - b.last_potential[z, s]) / (step + 1)
            bend = smooth * abs(slope - b.last_slope[z, s]) * step**2 / 4
            bend /= (step + b.last_step[s] + 1) * (1e-3 + 2 * _slack(b, s))
            b.doubt[_INTERPOLATION, s] = max(b.doubt[_INTERPOLATION, s], bend)
            dose = step * (b.anodic[z, s] + b.last_anodic[z, s]) / 2
            b.dose[z, s] += dose
            b.dose_error[z, s] += dose * b.steepness[s] * b.scratch[s]
            share = b.dose_error[z, s] / (_SAG * _reference_dose(b, z, s) + 1e-300)
            b.doubt[_DOSE, s] = max(b.doubt[_DOSE, s], share)
            b.last_potential[z, s], b.last_slope[z, s] = b.potential[z, s], slope
            b.last_anodic[z, s] = b.anodic[z, s]
    for s in range(width(b)):
        # A coating's end is a true corner, across which no curvature can be measured.
        b.last_step[s] = b.step[s] * (b.step[s] < b.stop[s])
        b.alive[s] -= b.jumped[s]
