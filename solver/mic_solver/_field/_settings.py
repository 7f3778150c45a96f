"""Checks and estimates that the pit and the polycrystal share. Nothing here loads a compiled solver."""

import math
from typing import Any

from .._clock import Clock
from .._common import require_positive
from .._mechanics import Steel

# Python, NumPy, SciPy, scikit-fem and the Numba compiler at work.
BASE_MEMORY = 450e6


def require_choice(owner: object, name: str, *choices: object) -> None:
    if getattr(owner, name) not in choices:
        listed = " or ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name} must be {listed}, not {getattr(owner, name)!r}")


def check_shared_inputs(problem: Any) -> None:
    require_positive(problem, "electrolyte")
    require_choice(problem, "reading", "pointwise", "metal-side")
    require_choice(problem, "sulfate", "uniform", "coupled")
    require_choice(problem, "boundary", "reservoir", "closed")
    if not 0 <= problem.strain <= 1:
        raise ValueError(f"strain is in yield strains and must be from 0 to 1, not {problem.strain:g}")
    if not 1 < problem.crack_ratio < math.inf:
        raise ValueError(f"crack_ratio must be greater than 1, not {problem.crack_ratio:g}")
    if not isinstance(problem.steel, Steel):
        raise ValueError(f"steel must be a Steel, not {problem.steel!r}")


def check_run_options(refinement: float, snapshots: int = 0) -> None:
    if not 0.5 <= refinement <= 8:
        raise ValueError(f"refinement must be from 0.5 to 8, not {refinement:g}")
    if not (snapshots >= 0 and float(snapshots).is_integer()):
        raise ValueError(f"snapshots must be a whole number, zero or more, not {snapshots!r}")


def require_resolved(ell: float, least: float, **lengths: float) -> None:
    for name, length in lengths.items():
        if length < least * ell * (1 - 1e-12):
            raise ValueError(f"{name} must be at least {least:g}·ell = {least * ell:g} m, not {length:g} m")


def spacing_for(speed: float, refinement: float) -> float:
    """Grid spacing (ℓ) for a wave of speed V, whose leading edge steepens as V grows."""
    leading_slope = (math.hypot(speed, 16) + speed) / 4
    return 0.6 / math.sqrt(leading_slope) / refinement


def elapsed_by(clock: Clock, time: float) -> float:
    """T(time), also for a time without end."""
    if math.isfinite(time):
        return float(clock(time))
    return float(clock.elapsed[-1]) if clock.elapsed[-1] == clock.elapsed[-2] else math.inf
