"""A polycrystal run, beside a flat front in the same electrolyte."""

from collections.abc import Callable

import numpy as np

from .._clock import Clock
from .._common import DAY, STEEL_DENSITY, Array, SolverError
from .._field._grid import Grid
from .._field._march import March
from .._field._phase import PhaseField
from .._field._snapshot import Snapshot, take_snapshot
from .._field._sulfate import Bath, Sulfate, Transport
from .._mechanics._block import Block
from .._mechanics._sizing import sizes_for_rough_face
from .._parameters import Parameters
from .._wave import wave_speed
from ._grains import Grains
from ._problem import STOP_SHARE, SURFACE, Polycrystal, PolycrystalResult, Status, layout_of
from ._roughness import sharpest_defect
from ._warnings import polycrystal_warnings

_SULFATE_CELL = 4.0  # ℓ, into the metal
_SULFATE_CELLS_ACROSS = 3


class Exposure:
    """Rows of measurements are θ, mean depth and defect depth, in the units of the phase field."""

    def __init__(
        self, parameters: Parameters, polycrystal: Polycrystal, times: Array, clock: Clock, refinement: float
    ) -> None:
        self.parameters, self.polycrystal, self.times = parameters, polycrystal, times
        self.clock, self.refinement = clock, refinement
        self.wave, self.rate = float(wave_speed(parameters.drive)), parameters.L0 * parameters.omega
        self.thetas = self.rate * clock(times)
        self.grid = Grid(*layout_of(parameters, polycrystal, self._dose(self.thetas[-1]), refinement))
        self.stop = STOP_SHARE * polycrystal.thickness / parameters.ell
        self.crack: Array | None = None
        self._last = np.zeros(3)  # θ, defect depth and sharpness after the last step

    def run(
        self, seed: int, stop_at_crack: bool, snapshots: int, progress: Callable[[float], object]
    ) -> PolycrystalResult:
        if self.parameters.front_speed == 0:
            progress(1.0)
            nothing = np.zeros(len(self.times))
            return self._result("no-drive", self.times, np.array([nothing] * 3).T, nothing, None, [])
        march = self._start(self.grid, self._grain_factors(seed), self.polycrystal.strain)
        pictured = set(np.linspace(len(self.times) - 1, 0, snapshots).round().astype(int))
        times, rows, pictures = [], [], []
        for index, (time, theta) in enumerate(zip(self.times, self.thetas, strict=True)):
            status = self._advance(march, theta, stop_at_crack, progress)
            times.append(time if status == "finished" else min(self._time(march.theta), time))
            rows.append(_measure(march))
            if index in pictured or (snapshots and status != "finished"):
                pictures.append(self._snapshot(march, times[-1]))
            if status != "finished":
                break
        uniform = self._uniform_depths(np.array(rows)[:, 0])
        progress(1.0)
        return self._result(status, np.array(times), np.array(rows), uniform, march, pictures)

    def _grain_factors(self, seed: int) -> Array:
        sample, ell = self.polycrystal, self.parameters.ell
        factors = sample.grain_factor_low, sample.grain_factor_high
        depth = self.grid.axes[0][-1]
        grains = Grains(sample.dimension, sample.grain_size / ell, sample.width / ell, depth, factors, seed)
        return grains.on_grid(self.grid, SURFACE)

    def _start(self, grid: Grid, grains: Array | None, strain: float) -> March:
        parameters, sample, refinement = self.parameters, self.polycrystal, self.refinement
        logits = np.repeat(4 * (grid.axes[0] - SURFACE), grid.size // grid.shape[0])
        field = PhaseField.from_logit(grid, parameters.drive, logits)
        depth, across = SURFACE + sample.thickness / parameters.ell, [axis[-1] for axis in grid.axes[1:]]
        loading = sulfate = None
        if strain:
            block = Block(
                parameters=parameters, steel=sample.steel, depth=depth, height=across[0], strain=strain,
                reading=sample.reading, cell_sizes=sizes_for_rough_face, refinement=refinement,
            )  # fmt: skip
            loading = block.loaded(field)
        if sample.sulfate == "coupled":
            bath = Bath(
                electrolyte=sample.electrolyte / parameters.ell - SURFACE, extent=(depth, *across),
                reservoir=sample.boundary == "reservoir", coated=False,
                cells=(round(grid.axes[0][-1] / _SULFATE_CELL), *[_SULFATE_CELLS_ACROSS] * len(across)),
            )  # fmt: skip
            sulfate = Sulfate.initial(Transport(parameters, self.clock, grid, bath, refinement), field)
        return March(field, loading=loading, sulfate=sulfate, grains=grains, refinement=refinement)

    def _advance(
        self, march: March, theta: float, stop_at_crack: bool, progress: Callable[[float], object]
    ) -> Status:
        while march.theta < theta:
            try:
                march.step(theta)
            except SolverError as error:
                days = self._time(march.theta) / DAY
                raise SolverError(
                    f"the polycrystal could not be run beyond {days:.4g} days: {error}"
                ) from error
            deepest = self._watch(march)
            progress(min(max(march.theta / self.thetas[-1], deepest / self.stop), 1.0))
            if stop_at_crack and self.crack is not None:
                return "cracked"
            if deepest >= self.stop:
                return "stop-depth"
        return "finished"

    def _watch(self, march: March) -> float:
        """Note the first crack, which only a load can drive, and return the defect depth."""
        depths = march.field.depths() - SURFACE
        sharpness = sharpest_defect(depths, self.grid.spacing) if self.polycrystal.strain else 0.0
        before, self._last = self._last, np.array([march.theta, depths.max(), sharpness])
        if self.crack is None and sharpness >= self.polycrystal.crack_ratio:
            share = (self.polycrystal.crack_ratio - before[2]) / (sharpness - before[2])
            self.crack = before + share * (self._last - before)
        return float(depths.max())

    def _uniform_depths(self, thetas: Array) -> Array:
        """From the same scheme, so that most of its error cancels in the pitting intensity."""
        spacing, thickness = self.grid.spacing, self.polycrystal.thickness / self.parameters.ell
        reach = min(1.05 * self.wave * thetas[-1], thickness)
        march = self._start(Grid((int((2 * SURFACE + reach) / spacing), 3), spacing), None, 0.0)
        depths = []
        for theta in thetas:
            while march.theta < theta and _measure(march)[2] < thickness:
                march.step(theta)
            depths.append(min(_measure(march)[2], thickness))
        return np.array(depths)

    def _snapshot(self, march: March, time: float) -> Snapshot:
        count = min(int((1.25 * march.field.depths().max() + 10) / self.grid.spacing), self.grid.shape[0])
        return take_snapshot(
            march, float(time), self.parameters.ell, (count, *self.grid.shape[1:]), surface=SURFACE
        )

    def _result(
        self, status: Status, times: Array, rows: Array, uniform: Array, march: March | None,
        snapshots: list[Snapshot],
    ) -> PolycrystalResult:  # fmt: skip
        ell, crack = self.parameters.ell, self.crack
        theta, mean, deepest = rows.T
        surface = np.zeros(self.grid.shape[1:]) if march is None else march.field.depths() - SURFACE
        return PolycrystalResult(
            time=times,
            dose=self._dose(1.0) * theta,
            mass_loss=STEEL_DENSITY * ell * mean,
            mean_depth=ell * mean,
            defect_depth=ell * deepest,
            uniform_depth=ell * uniform,
            pitting_intensity=ell * (deepest - uniform),
            crack_time=None if crack is None else self._time(crack[0]),
            crack_dose=None if crack is None else self._dose(crack[0]),
            crack_depth=None if crack is None else float(ell * crack[1]),
            surface=ell * np.maximum(surface, 0.0),
            status=status,
            warnings=polycrystal_warnings(
                self.parameters, self.polycrystal, self.clock, status, times[-1], crack is not None
            ),
            snapshots=snapshots,
        )

    def _dose(self, theta: float) -> float:
        return float(self.wave * theta * self.parameters.ell)

    def _time(self, theta: float) -> float:
        return float(min(self.clock.time_of(theta / self.rate), self.times[-1]))


def _measure(march: March) -> list[float]:
    if march.theta == 0:
        return [0.0, 0.0, 0.0]
    grid, dissolved = march.field.grid, march.field.dissolved()
    for axis in range(1, len(grid.shape)):
        dissolved = np.tensordot(grid.shares(axis), dissolved, 1)
    return [march.theta, max(float(dissolved) - SURFACE, 0.0), max(march.field.depths().max() - SURFACE, 0.0)]
