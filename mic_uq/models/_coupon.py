"""The coupon as a vectorised model of a study's inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import mic_solver
from mic_solver._clock import Clock
from mic_solver._common import DAY, YEAR, Array
from mic_solver._parameters import Parameters, drive_of
from mic_solver._wave import wave_speed

from ..sampling._designs import Model
from ..study._physical import Coupon
from ..study._study import Study
from ._inputs import KINETICS, PARAMETERS, medians, parameter_values
from ._runner import Runner, with_fixed

# Temperature and molar volume act only through stress.
COUPON_INPUTS = (*(n for n in PARAMETERS if n not in ("T", "V_m")), *KINETICS, "metal", "coupon.electrolyte")
_STRAIN = ("N", "Psi", "Km", "Y", "b", "q", "c_b")


@dataclass(frozen=True)
class CouponRun:
    """One run of the solver, in a form that travels to a worker."""

    times: tuple[float, ...]
    boundary: Any
    tolerance: float
    strains: tuple[dict[str, float], ...]

    @classmethod
    def of(cls, study: Study, times: ArrayLike | None = None) -> "CouponRun":
        coupon = study.section(Coupon)
        strains = tuple(strain.model_dump(exclude_none=True) for strain in coupon.strains)
        wanted = np.asarray(coupon.times if times is None else times, dtype=float)
        return cls(tuple(wanted.tolist()), coupon.boundary, coupon.tolerance, strains)

    def solve(self, row: Mapping[str, float]) -> Any:
        return mic_solver.simulate_coupon(
            Parameters(**{name: row[name] for name in PARAMETERS if name in row}),
            self.times,
            metal=row.get("metal"),
            electrolyte=row["coupon.electrolyte"],
            boundary=self.boundary,
            clock=kinetic_clock(row["t_lag"], row["m"], self.times),
            strains=[mic_solver.Strain(**({n: row[n] for n in _STRAIN} | own)) for own in self.strains],
            tolerance=self.tolerance,
        )

    def __call__(self, row: Mapping[str, float]) -> Array:
        return self.solve(row).depth


def coupon_values(values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] for name in COUPON_INPUTS if name in values}


def coupon_model(
    study: Study, runner: Runner, label: str | None, times: ArrayLike | None = None, *, stored: bool = True
) -> Model:
    """Depths at ``times``. Inputs that a call leaves out stay at their medians."""
    from mic_solver._coupon import VERSION

    run = CouponRun.of(study, times)
    columns = [f"depth at {time / DAY:.10g} d (m)" for time in run.times]
    settings = {"solver": f"coupon {VERSION}", **vars(run)}
    fixed = coupon_values(medians(study))
    if not runner.external:
        run(fixed)  # compile here once, so that the workers find it cached
    return with_fixed(runner.model(run, settings, label, batch=32, columns=columns, stored=stored), fixed)


def kinetic_time(time: Any, t_lag: Any, m: Any) -> Array:
    """T(t), which covers constant, lag and power kinetics."""
    return YEAR * (np.maximum(time - t_lag, 0) / YEAR) ** m


def kinetic_clock(t_lag: float, m: float, exact_at: ArrayLike = ()) -> Clock:
    if m == 1:
        return Clock.lag(t_lag)
    knots = np.union1d(np.append(exact_at, [0.0, t_lag]), t_lag + Clock.power(m).times)
    return Clock(knots, np.maximum.accumulate(kinetic_time(knots, t_lag, m)))


def total_drive(values: Mapping[str, Any], strains: tuple[dict[str, float], ...] = ()) -> Array:
    return sum((drive_of({**values, **own}) for own in strains), drive_of(values))


def plentiful_speed(values: Mapping[str, Any], strains: tuple[dict[str, float], ...] = ()) -> Array:
    """v: the front's speed on its own clock while sulfate is plentiful."""
    return 0.75 * values["L0"] * values["Gamma"] * wave_speed(total_drive(values, strains))


def regime(values: Mapping[str, float], zone: str | None = None) -> dict[str, float]:
    parameters = Parameters(**parameter_values(values, zone))
    return {name: getattr(parameters, name) for name in ("tau", "Da", "Lambda", "drive", "front_speed")}
