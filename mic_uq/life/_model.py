"""The times at which a monopile reaches its limit states, for many samples at once."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mic_solver import _protection as protection
from mic_solver._common import YEAR, Array
from mic_solver._parameters import drive_of, front_speed_of
from mic_solver._protection._structure import GEOMETRY, ZONES
from mic_solver._wave import speed_from_current

from .._errors import InputError, announce, suggest
from ..models._coupon import kinetic_time
from ..models._inputs import (
    ENVIRONMENT,
    KINETICS,
    PARAMETERS,
    distributions,
    medians,
    names_in,
    parameter_values,
)
from ..models._monopile import PROTECTION_INPUTS, Fields, by_geometry, monopile_of, points_of, zone_at
from ..sampling._designs import Values, generator, inside, size_of
from ..sampling._distributions import Distribution, Normal, Uniform
from ..study._keys import keys
from ..study._physical import Life
from ..study._study import Study
from ._crossing import first_crossing
from ._pits import PIT_INPUTS, PitDoses, PitGrowth

# What the laboratory passes on to the site.
CARRIED = (*(name for name in PARAMETERS if name not in ENVIRONMENT), *KINETICS)
LIFE_INPUTS = (*CARRIED, *PIT_INPUTS, *names_in("monopile", "life", *ZONES))
ANODES_SPENT = "anodes_spent"
_ROWS_AT_ONCE = 4096
# Each geometry needs a field solve, so an uncertain one takes this many levels, by how many there are.
_GEOMETRY_LEVELS = {1: 16, 2: 6, 3: 3}


@dataclass(eq=False)
class Histories:
    """Samples that share a geometry, with their protection and their pits."""

    rows: Any
    values: dict[str, Any]
    batch: Any
    zones: dict[str, str]  # of each point
    pits: dict[str, PitDoses]  # by zone


@dataclass(eq=False)
class Outcomes:
    """Times (s) by event. Past the horizon they only rank the samples: ``censored`` makes those infinite."""

    times: Values
    flags: dict[tuple[str, str], np.ndarray]  # by event and kind of doubt
    complaints: Counter[str] = field(default_factory=Counter)  # samples affected, by sentence


class LifeModel:
    """A monopile's limit states as a vectorised model. Get one from ``open_life``.

    ``inputs`` holds the distributions of what is uncertain. Besides the study's own inputs these are
    ``calibration`` (which joint posterior draw, from slowest to fastest) and standard normal model errors.
    """

    def __init__(self, study: Study, posterior: Values | None, fields: Fields, growth: PitGrowth) -> None:
        self._study, self._posterior, self._fields, self._growth = study, posterior or {}, fields, growth
        self._options, self._fixed = study.section(Life), medians(study)
        self._rates = rates_of(study)
        self._pile = monopile_of(study, self._fixed)
        self._points = points_of(study, self._pile)
        self._nominal = protection.simulate_protection(
            self._pile, self._options.horizon, list(self._points.values()), fields.of(self._pile)
        )
        self.inputs: dict[str, Distribution] = distributions(study, set(LIFE_INPUTS) - set(self._posterior))
        self._levels = {name: self._geometry_levels(name) for name in self.inputs if name in GEOMETRY}
        self.inputs["field_error"] = Normal(0, 1)
        if self._posterior:
            self.inputs["calibration"] = Uniform(0, 1)
        if "discrepancy" in self._posterior:
            self.inputs["model_discrepancy"] = Normal(0, 1)
        if growth.is_surrogate:
            self.inputs["surrogate_error"] = Normal(0, 1)
        self._middle = {name: distribution.median for name, distribution in self.inputs.items()}

    @property
    def events(self) -> list[str]:
        """``anodes_spent``, and ``RATE.POINT.LIMIT`` for each limit state."""
        limits = ("protection_lost", "depth", "crack")
        return [
            ANODES_SPENT,
            *(f"{r}.{p}.{limit}" for r in self._rates for p in self._points for limit in limits),
        ]

    def __call__(self, values: Mapping[str, ArrayLike]) -> Values:
        """Times (s) by event, infinite beyond the horizon. Inputs left out stay at their medians."""
        for name in values:
            if name not in self.inputs:
                raise InputError(f"{name!r} is not an uncertain input here; {suggest(name, self.inputs)}")
        outcomes = self._outcomes(
            {name: np.atleast_1d(np.asarray(x, dtype=float)) for name, x in values.items()}
        )
        announce(outcomes.complaints)
        return {event: self._censored(times) for event, times in outcomes.times.items()}

    def _censored(self, times: Array) -> Array:
        return np.where(times > self._options.horizon, np.inf, times)

    def _draw(self, size: int, purpose: str = "life") -> Values:
        """Each input has its own stream, so two what-ifs differ only by what was changed."""
        streams = {name: generator(self._study.seed, f"{purpose} {name}") for name in self.inputs}
        return {name: self.inputs[name].ppf(inside(stream.random(size))) for name, stream in streams.items()}

    def _outcomes(self, samples: Values) -> Outcomes:
        size = size_of(samples)
        outcomes = Outcomes({event: np.empty(size) for event in self.events}, {})
        for part in self._histories(samples, {}):
            self._fill(outcomes, part, size)
        return outcomes

    def _histories(self, samples: Values, more_points: Mapping[str, float]) -> Iterator[Histories]:
        size = size_of(samples)
        samples = {name: self._snapped(name, np.broadcast_to(x, size)) for name, x in samples.items()}
        for rows, geometry in by_geometry(samples, size):
            pile = monopile_of(self._study, self._fixed | geometry) if geometry else self._pile
            points = (points_of(self._study, pile) if geometry else self._points) | dict(more_points)
            zones, rows = {name: zone_at(height) for name, height in points.items()}, np.arange(size)[rows]
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                some = rows[start : start + _ROWS_AT_ONCE]
                own = {name: column[some] for name, column in samples.items()}
                varied = {n: own[n] for n in PROTECTION_INPUTS if n in own and n not in GEOMETRY}
                varied = varied or {"anode_capacity": np.full(len(some), pile.anode_capacity)}
                batch = protection.protection_batch(
                    self._fields.of(pile), pile, varied, self._options.horizon, list(points.values())
                )
                values = self._completed(own)
                pits = {
                    zone: self._growth.doses(values, drive_of(parameter_values(values, zone)))
                    for zone in set(zones.values())
                }
                yield Histories(some, values, batch, zones, pits)

    def _completed(self, samples: Values) -> dict[str, Any]:
        values: dict[str, Any] = self._fixed | self._middle | samples
        if self._posterior:
            count = size_of(self._posterior)
            draw = np.clip(np.multiply(values["calibration"], count).astype(int), 0, count - 1)
            values |= {name: column[draw] for name, column in self._posterior.items()}
        return values

    def _geometry_levels(self, name: str) -> Array:
        count = _GEOMETRY_LEVELS.get(sum(other in GEOMETRY for other in self.inputs), 2)
        return self.inputs[name].ppf((np.arange(count) + 0.5) / count)

    def _snapped(self, name: str, column: Array) -> Array:
        if name in self._levels:
            count = len(self._levels[name])
            column = self._levels[name][
                np.minimum((self.inputs[name].cdf(column) * count).astype(int), count - 1)
            ]
        return np.round(column) if name in keys() and keys()[name].is_count else column

    def _fill(self, outcomes: Outcomes, part: Histories, size: int) -> None:
        times = {ANODES_SPENT: self._anodes_spent(part)}
        for index, (point, zone) in enumerate(part.zones.items()):
            lost, pit = self._protection_lost(part, index, zone), part.pits[zone]
            for rate in self._rates:
                times[f"{rate}.{point}.protection_lost"] = lost
                for limit in ("depth", "crack"):
                    event = f"{rate}.{point}.{limit}"
                    times[event] = self._time_of_dose(part, rate, index, zone, getattr(pit, limit))
                    for kind, flagged in pit.doubts(limit).items():
                        outcomes.flags.setdefault((event, kind), np.zeros(size, dtype=bool))[part.rows] = (
                            flagged
                        )
        for event, when in times.items():
            outcomes.times[event][part.rows] = np.where(part.batch.failed, 0.0, when)
        if part.batch.failed.any():
            causes = " ".join(sentence.split("samples failed ")[-1] for sentence in part.batch.warnings)
            sentence = f"Some samples have no protection history, and count as failing at once: {causes}"
            outcomes.complaints[sentence] += int(part.batch.failed.sum())
        for pit in part.pits.values():
            for sentence, flagged in pit.complaints.items():
                if count := int(np.broadcast_to(flagged, len(part.rows)).sum()):
                    outcomes.complaints[sentence] += count

    def _anodes_spent(self, part: Histories) -> Array:
        batch = part.batch
        spent = batch.ring_spent.max(axis=1)
        if "retrofit_time" in part.values:  # the first time that none is left
            spent = first_crossing(batch.time, -batch.anode_fraction.max(axis=1), np.zeros(len(spent)))
        return self._ranked(spent, batch.anode_fraction[:, :, -1].mean(axis=1))

    def _protection_lost(self, part: Histories, index: int, zone: str) -> Array:
        potential = np.ascontiguousarray(part.batch.potential[:, index])
        level = (
            part.values[f"{zone}.protected_below"] - self._nominal.field_error * part.values["field_error"]
        )
        level = np.full(len(part.rows), level)
        return self._ranked(first_crossing(part.batch.time, potential, level), level - potential[:, -1])

    def _time_of_dose(self, part: Histories, rate: str, index: int, zone: str, dose: Array) -> Array:
        if np.isinf(dose).all():
            return np.full(len(part.rows), np.inf)
        speed, values = self._speed(part, rate, zone), part.values
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            needed = np.where(dose > 0, dose / speed, 0.0)
            if rate == "calibrated":
                needed = np.where(
                    dose > 0, values["t_lag"] + YEAR * (needed / YEAR) ** (1 / values["m"]), 0.0
                )
            clock, needed = self._clock(part, rate, index), np.full(len(part.rows), needed)
            return self._ranked(first_crossing(part.batch.time, clock, needed), needed / clock[:, -1] - 1)

    def _dose(self, part: Histories, rate: str, zone: str, clock: Array) -> Array:
        """The dose at these readings of the rate's clock."""
        if rate == "calibrated":
            clock = kinetic_time(clock, part.values["t_lag"], part.values["m"])
        return self._speed(part, rate, zone) * clock

    def _speed(self, part: Histories, rate: str, zone: str) -> Array:
        values = part.values
        if rate == "current":
            return speed_from_current(values["pitting_factor"])
        wander = np.exp(values.get("discrepancy", 0.0) * values.get("model_discrepancy", 0.0))
        return front_speed_of(parameter_values(values, zone)) * wander

    def _clock(self, part: Histories, rate: str, index: int) -> Array:
        """For ``current`` the charge passed; for ``calibrated`` the time that it would take unprotected."""
        charge, free = part.batch.charge[:, index], part.batch.free_current[:, index, None]
        if rate == "current":
            return np.ascontiguousarray(charge)
        return (
            charge / free
            if free.all()
            else np.where(free > 0, charge / np.where(free > 0, free, 1), part.batch.time)
        )

    def _ranked(self, times: Array, margin: Array) -> Array:
        """Orders censored samples by how far they are from the limit, for the search after rare failures."""
        return np.where(np.isfinite(times), times, self._options.horizon * (1 + 1e-9 + np.fmax(margin, 0)))


def rates_of(study: Study) -> tuple[str, ...]:
    calibrated = study.describes("calibration")
    rate = study.section(Life).rate or ("both" if calibrated else "current")
    if rate != "current" and not calibrated:
        raise InputError(
            f'{study.path}: [life] rate: "{rate}" needs a [calibration] section; add one, or use "current"'
        )
    return ("current", "calibrated") if rate == "both" else (rate,)


def carried_posterior(study: Study, draws: Values) -> Values:
    """The joint draws that travel to the site, sorted by their dose there so that the index is monotone."""
    carried = {name: column for name, column in draws.items() if name in (*CARRIED, "discrepancy")}
    values = medians(study) | carried
    dose = front_speed_of(parameter_values(values, "buried")) * kinetic_time(
        YEAR, values["t_lag"], values["m"]
    )
    order = np.argsort(np.broadcast_to(dose, size_of(draws)), kind="stable")
    return {name: column[order] for name, column in carried.items()}
