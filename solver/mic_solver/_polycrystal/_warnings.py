"""Sentences for the cases in which a polycrystal's numbers mean less than they seem to."""

from .._clock import Clock
from .._common import DAY
from .._coupon import simulate_coupon
from .._parameters import Parameters
from ._problem import STOP_SHARE, Polycrystal, Status

_NOTABLE_SLOWING = 0.02
_FEWEST_GRAINS = 4


def polycrystal_warnings(
    parameters: Parameters,
    polycrystal: Polycrystal,
    clock: Clock,
    status: Status,
    time: float,
    cracked: bool,
) -> list[str]:
    if status == "no-drive":
        return []
    found = []
    if status == "stop-depth":
        found.append(
            f"A defect took {STOP_SHARE:.0%} of the thickness after {time / DAY:.4g} days, "
            "and the run ended there."
        )
    if cracked and status != "cracked":
        found.append(
            "After the crack time, slight changes decide which of several cracks leads, and the face's width "
            "limits the stress at its tip. Compare defect depths over seeds, not one by one."
        )
    if polycrystal.grain_size < 2 * parameters.ell:
        found.append("The grains are smaller than 2·ell, so the diffuse interface averages their rates.")
    if polycrystal.width < _FEWEST_GRAINS * polycrystal.grain_size:
        found.append(
            f"Fewer than {_FEWEST_GRAINS} grains span the face, so the result depends much on the seed."
        )
    if polycrystal.sulfate == "uniform" and (slowing := _depletion(parameters, polycrystal, clock, time)):
        found.append(
            f"Sulfate depletion would take {slowing:.0%} off the depth of a flat front, but this run "
            'takes the sulfate as uniform; check it with sulfate = "coupled".'
        )
    return found


def _depletion(parameters: Parameters, polycrystal: Polycrystal, clock: Clock, time: float) -> float:
    """The share of a flat front's depth that depletion takes, or zero if that is slight."""
    dose = parameters.front_speed * float(clock(time))
    if dose < parameters.ell:
        return 0.0
    flat = simulate_coupon(
        parameters, [time], electrolyte=polycrystal.electrolyte, boundary=polycrystal.boundary, clock=clock
    )
    slowing = 1 - float(flat.depth[0]) / dose
    return slowing if slowing >= _NOTABLE_SLOWING else 0.0
