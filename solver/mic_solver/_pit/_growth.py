"""A pit run on the half of the block above its plane of symmetry."""

import copy
import math
from collections.abc import Callable

import numpy as np

from .._clock import Clock
from .._common import Array, SolverError
from .._field._grid import Grid
from .._field._march import March
from .._field._phase import PhaseField
from .._field._settings import elapsed_by, spacing_for
from .._field._snapshot import Snapshot, take_snapshot
from .._field._sulfate import Bath, Sulfate, Transport
from .._mechanics._block import Block
from .._mechanics._sizing import sizes_for_pit
from .._parameters import Parameters
from .._wave import wave_speed
from ._problem import GRID_MARGIN, Pit, PitResult, Status
from ._warnings import Seen, pit_warnings

_SULFATE_CELLS = (16, 16)
_SPLIT_LEAD = 0.5  # ℓ by which the deepest point may be ahead of the axis
_ARRESTED = 1e-3  # of a flat front's speed


class Growth:
    """Rows of ``trace`` are θ, depth and half-width, in the units of the phase field."""

    def __init__(
        self, parameters: Parameters, pit: Pit, clock: Clock, refinement: float, snapshots: int
    ) -> None:
        self.parameters, self.pit, self.clock, self.refinement = parameters, pit, clock, refinement
        self.wave, self.rate = float(wave_speed(parameters.drive)), parameters.L0 * parameters.omega
        self.radius, self.stop = pit.radius / parameters.ell, pit.lengths[0] / parameters.ell
        self.trace = [np.array([0.0, self.radius, self.radius])]
        self.crack: Array | None = None
        self.least_drive = parameters.drive
        self.split = False
        self._snapshots, self._stride = snapshots, 1
        self._kept: list[March] = []

    def run(self, end_time: float, stop_at_crack: bool, progress: Callable[[float], object]) -> Status:
        status = self._grow(end_time, stop_at_crack, progress)
        progress(1.0)
        return status

    def result(self, status: Status, end_time: float) -> PitResult:
        ell = self.parameters.ell
        theta, depth, half_width = np.array(self.trace).T
        time, dose = self._time(theta), self.wave * theta * ell
        if status in ("end-time", "no-drive") and time[-1] * (1 + 1e-9) < end_time < math.inf:
            # Nothing moves once the clock has stopped, so the last state holds until the end.
            time = np.append(time, end_time)
            dose, depth, half_width = (np.append(values, values[-1]) for values in (dose, depth, half_width))
        crack, seen = self.crack, Seen(time[-1], depth[-1] * ell, self.least_drive, self.split)
        return PitResult(
            time=np.minimum(time, end_time),
            dose=dose,
            depth=depth * ell,
            half_width=half_width * ell,
            crack_time=None if crack is None else float(self._time(crack[0])),
            crack_dose=None if crack is None else float(self.wave * crack[0] * ell),
            crack_depth=None if crack is None else float(crack[1] * ell),
            status=status,
            warnings=pit_warnings(self.parameters, self.pit, status, seen),
            snapshots=self._chosen_snapshots(),
        )

    def _grow(self, end_time: float, stop_at_crack: bool, progress: Callable[[float], object]) -> Status:
        if self.parameters.front_speed == 0:
            return "no-drive"
        # Load multiplies the speed V − 2ℓ/R and cannot change its sign.
        if self.wave <= 2 / self.radius:
            return "arrested"
        limit = self.rate * elapsed_by(self.clock, end_time)
        march = self._start()
        self._keep(march)
        while march.theta < limit:
            try:
                march.step(limit)
            except SolverError as error:
                depth = self.trace[-1][1] * self.parameters.ell
                raise SolverError(
                    f"the pit could not be grown beyond {depth * 1e6:.4g} µm: {error}"
                ) from error
            self._keep(march)
            if status := self._record(march, stop_at_crack):
                return status
            progress(max((self.trace[-1][1] - self.radius) / (self.stop - self.radius), march.theta / limit))
        return "end-time"

    def _start(self) -> March:
        parameters, pit, refinement = self.parameters, self.pit, self.refinement
        depth, height = pit.lengths[1] / parameters.ell, pit.lengths[2] / parameters.ell / 2
        spacing = spacing_for(self.wave, refinement)
        grid = Grid((math.ceil((self.stop + GRID_MARGIN) / spacing),) * 2, spacing)
        field = PhaseField.from_logit(grid, parameters.drive, 4 * (np.hypot(*grid.points().T) - self.radius))
        loading = sulfate = None
        if pit.strain:
            block = Block(
                parameters=parameters, steel=pit.steel, depth=depth, height=height, strain=pit.strain,
                reading=pit.reading, cell_sizes=sizes_for_pit, refinement=refinement,
                imperfection=pit.imperfection,
            )  # fmt: skip
            loading = block.loaded(field)
        if pit.sulfate == "coupled":
            bath = Bath(
                electrolyte=pit.electrolyte / parameters.ell, extent=(depth, height),
                reservoir=pit.boundary == "reservoir", coated=True, cells=_SULFATE_CELLS,
            )  # fmt: skip
            sulfate = Sulfate.initial(Transport(parameters, self.clock, grid, bath, refinement), field)
        return March(field, loading=loading, sulfate=sulfate, refinement=refinement)

    def _record(self, march: March, stop_at_crack: bool) -> Status | None:
        """Add the step to the trace, cut short at the event that ends the run if there is one."""
        before, depths = self.trace[-1], march.field.depths()
        self.split |= bool(depths.max() > depths[0] + _SPLIT_LEAD)
        after = np.maximum([march.theta, depths.max(), march.field.mouth()], before)
        status: Status | None = "arrested" if march.speed < _ARRESTED * self.wave else None
        if after[1] >= self.stop:
            after, status = _between(before, after, before[1] - self.stop, after[1] - self.stop), "stop-depth"
        excess = [row[1] - self.pit.crack_ratio * row[2] for row in (before, after)]
        if self.crack is None and excess[1] >= 0:
            self.crack = _between(before, after, *excess)
            if stop_at_crack:
                after, status = self.crack, "cracked"
        if march.sulfate:
            self.least_drive = min(self.least_drive, march.sulfate.front_drive)
        self.trace.append(after)
        return status

    def _keep(self, march: March) -> None:
        """Hold the newest state and an even thinning of the others, as the run's length is not known yet."""
        if not self._snapshots:
            return
        if len(self._kept) > 4 * self._snapshots:
            self._stride *= 2
        self._kept = [state for state in self._kept if state.steps % self._stride == 0] + [copy.copy(march)]

    def _chosen_snapshots(self) -> list[Snapshot]:
        if not self._kept:
            return []
        depths = np.array([state.field.depths().max() for state in self._kept])
        targets = np.linspace(depths[-1], depths[0], self._snapshots)[1:]
        chosen = sorted({len(depths) - 1, *(int(np.abs(depths - target).argmin()) for target in targets)})
        grid = self._kept[0].field.grid
        count = min(math.ceil((1.5 * depths[-1] + GRID_MARGIN) / grid.spacing), grid.shape[0])
        return [
            take_snapshot(
                state, float(self._time(state.theta)), self.parameters.ell, (count, count), mirror=True
            )
            for state in (self._kept[k] for k in chosen)
        ]

    def _time(self, theta: Array | float) -> Array:
        if self.rate == 0:
            return np.zeros_like(theta)
        # Round-off must not carry the last step past a clock that has stopped.
        return self.clock.time_of(np.minimum(theta / self.rate, elapsed_by(self.clock, math.inf)))


def _between(before: Array, after: Array, value_before: float, value_after: float) -> Array:
    """The row at which a value that is linear over the step passes zero."""
    return before + (after - before) * value_before / (value_before - value_after)
