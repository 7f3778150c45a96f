"""The dose at which a pit reaches a depth, or turns into a crack."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mic_solver._common import Array

from ..models._pit import critical_radius, free_dose

PIT_INPUTS = ("radius", "strain", "yield_stress", "hardening_exponent", "youngs_modulus", "poisson_ratio")
_STALLED = (
    "In some samples the drive is too weak for the model's pit to grow against its own curvature. That is "
    "an artefact of the diffuse interface, so those pits grow at the full rate of a flat front instead."
)


@dataclass(eq=False)
class PitDoses:
    depth: Array  # the dose (m) at which the pit reaches the depth limit
    crack: Array
    complaints: dict[str, Any] = field(default_factory=dict)  # sentences, and the samples that they concern

    def doubts(self, limit: str) -> dict[str, Any]:
        return {}


class PitGrowth:
    """A stress-free pit, which stays round and never cracks."""

    is_surrogate = False

    def doses(self, values: Mapping[str, Any], drive: Array) -> PitDoses:
        radius, critical = values["radius"], critical_radius(drive, values["ell"])
        dose = free_dose(radius, values["depth_limit"], critical)
        return PitDoses(dose, np.full_like(dose, np.inf), {_STALLED: radius <= critical})
