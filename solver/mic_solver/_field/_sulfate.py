"""Sulfate on a coarse graded mesh, stepped implicitly in real time.

The unknown is the diffusion potential u = (c + S_min·h(φ))/c0, which is smooth across the interface, so the
mesh needs only each cell's mean of h(φ) and p(φ).
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, LinearForm, MeshHex, MeshQuad
from skfem.helpers import dot, grad

from .._clock import Clock
from .._common import Array, SolverError
from .._parameters import Parameters
from .._potentials import SOLID_DIFFUSIVITY_RATIO, biofilm, h
from ._grid import Grid
from ._phase import PhaseField

_GROWTH = 0.3  # of one cell over the last, outside the phase field's grid
_STEP_GROWTH = 0.15  # largest time step over the time so far
_GAUSS_POINTS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))


@BilinearForm
def _conduction(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * dot(grad(u), grad(v))


@LinearForm
def _amount(v: Any, w: Any) -> Any:
    return w.coefficient * v


@dataclass(frozen=True, kw_only=True)
class Bath:
    """The sulfate's domain, in ℓ: electrolyte from x = −``electrolyte`` to 0, then a block of ``extent``."""

    electrolyte: float
    extent: tuple[float, ...]
    reservoir: bool
    coated: bool  # whether the face x = 0 is sealed wherever metal lies behind it
    cells: tuple[int, ...]  # across the phase field's grid, at refinement 1


class Transport:
    """The mesh, and one backward Euler step on it. Time is in units of ℓ²/D_l."""

    def __init__(
        self, parameters: Parameters, clock: Clock, grid: Grid, bath: Bath, refinement: float
    ) -> None:
        self.parameters, self.clock, self.refinement = parameters, clock, refinement
        self.threshold = parameters.S_min / parameters.c0
        self.axes = _axes(grid, bath, refinement)
        mesh = (MeshQuad if len(self.axes) == 2 else MeshHex).init_tensor(*self.axes)
        # Quadrature at the vertices lumps the mass and keeps u positive on stretched cells.
        corners = mesh.elem.refdom.p
        rule = corners, np.full(corners.shape[1], 1 / corners.shape[1])
        self._basis = Basis(mesh, mesh.elem(), quadrature=rule)
        centres = mesh.p[:, mesh.t].mean(axis=1)
        self._cells = tuple(np.searchsorted(axis, x) - 1 for axis, x in zip(self.axes, centres, strict=True))
        self._tensor_order = np.lexsort(mesh.p[::-1])
        self._means = [_mean_matrix(*pair, grid.spacing) for pair in zip(self.axes, grid.axes, strict=True)]
        self._coating = int(np.searchsorted(self.axes[0], 0.0)) - 1 if bath.coated else None
        self._fixed = (mesh.p[0] == self.axes[0][0]) & bath.reservoir
        self.volume = self._nodal(np.ones([len(axis) - 1 for axis in self.axes]))

    def coefficients(self, field: PhaseField) -> tuple[csr_matrix, Array, Array]:
        """The conductance matrix, and the amounts of metal and of biofilm at each node."""
        phi = field.phi().reshape(field.grid.shape)
        metal, film = self._cell_means(h(phi)), self._cell_means(biofilm(phi)) / _film_on_band(field)
        diffusivity = 1 - (1 - SOLID_DIFFUSIVITY_RATIO) * metal
        if self._coating is not None:
            diffusivity[self._coating] = np.maximum(1 - self._means[1] @ h(phi[0]), 0.0)
        conductance = _conduction.assemble(self._basis, coefficient=diffusivity[self._cells][:, None])
        return conductance, self._nodal(metal), self._nodal(film)

    def step(self, u: Array, stored: Array, conductance: csr_matrix, film: Array, duration: float) -> Array:
        """Solves volume·u − stored = −duration·(conductance·u + sink(u)) by Newton's method."""
        uptake = duration * self.parameters.Da * self.threshold * film
        half_velocity, free = self.parameters.Km / self.parameters.c0, ~self._fixed
        matrix, u = (duration * conductance)[free][:, free], u.copy()
        for _ in range(60):
            sulfate = u - self.threshold / 2
            saturation = half_velocity + np.maximum(sulfate, 0.0)
            # Constants carry no flux; taking one out keeps round-off out of steps that are years long.
            flow = duration * (conductance @ (u - u.max()))
            residual = self.volume * u - stored + flow + uptake * sulfate / saturation
            jacobian = matrix + diags((self.volume + uptake * half_velocity / saturation**2)[free])
            factors = splu(jacobian.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            change = factors.solve(residual[free])
            u[free] -= change
            if (np.abs(change) <= 0.01 * saturation[free])[film[free] > 0].all():
                return u
        raise SolverError("the sulfate balance did not converge")

    def interpolate(self, u: Array, points: Array) -> Array:
        table = u[self._tensor_order].reshape([len(axis) for axis in self.axes])
        return RegularGridInterpolator(self.axes, table, bounds_error=False, fill_value=None)(points)

    def drive(self, u: Array) -> Array:
        """Λ(c/S_min − 1 + h); starving bacteria do not put metal back."""
        return self.parameters.Lambda * np.maximum(u / self.threshold - 1, 0.0)

    def time_of(self, theta: float) -> float:
        parameters = self.parameters
        seconds = float(self.clock.time_of(theta / (parameters.L0 * parameters.omega)))
        return seconds * parameters.D_l / parameters.ell**2

    def _cell_means(self, values: Array) -> Array:
        for axis, matrix in enumerate(self._means):
            values = np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)
        return values

    def _nodal(self, cell_values: Array) -> Array:
        return _amount.assemble(self._basis, coefficient=cell_values[self._cells][:, None])


@dataclass(frozen=True, eq=False)
class Sulfate:
    """The sulfate at one time. ``acting`` is the mean of u over the phase field's last step."""

    transport: Transport
    time: float
    u: Array
    metal: Array
    acting: Array
    front_drive: float

    @classmethod
    def initial(cls, transport: Transport, field: PhaseField) -> "Sulfate":
        """c = c0·(1 − h(φ))."""
        metal = transport.coefficients(field)[1]
        u = 1 - (1 - transport.threshold) * metal / transport.volume
        return cls(transport, 0.0, u, metal, u, field.profile.drive)

    def across(self, field: PhaseField, theta: float, duration: float) -> tuple["Sulfate", float]:
        """The sulfate that acts from θ to θ + ``duration``, and the change of the front's drive meanwhile."""
        transport = self.transport
        conductance, metal, film = transport.coefficients(field)
        # u jumps where metal has dissolved, as c does not.
        u = self.u + transport.threshold * (metal - self.metal) / transport.volume
        time, samples = self.time, []
        for share in _GAUSS_POINTS:
            end = max(transport.time_of(theta + share * duration), time)
            for step in _substeps(time, end, _STEP_GROWTH / transport.refinement):
                u = transport.step(u, transport.volume * u, conductance, film, step)
            time = end
            samples.append(u)
        early, late = (float(film @ transport.drive(sample) / film.sum()) for sample in samples)
        state = replace(
            self, time=time, u=u, metal=metal, acting=np.mean(samples, axis=0), front_drive=(early + late) / 2
        )
        return state, math.sqrt(3) * abs(late - early)

    def drive_at(self, points: Array) -> Array:
        return self.transport.drive(self.transport.interpolate(self.acting, points))

    def concentration_at(self, points: Array, phi: Array) -> Array:
        """mol/m³."""
        transport = self.transport
        sulfate = transport.interpolate(self.u, points) - transport.threshold * h(phi)
        return transport.parameters.c0 * np.maximum(sulfate, 0.0)


def _substeps(start: float, end: float, growth: float) -> Array:
    """Steps in proportion to the time so far, as diffusion from an initial jump needs."""
    if end <= start:
        return np.empty(0)
    first = max(start, end / 30)
    times = np.geomspace(first, end, math.ceil(math.log(end / first) / math.log1p(growth)) + 1)
    return np.diff(times if first == start else np.append(start, times))


def _axes(grid: Grid, bath: Bath, refinement: float) -> list[Array]:
    axes = []
    for nodes, end, cells in zip(grid.axes, bath.extent, bath.cells, strict=True):
        core = np.linspace(0, min(nodes[-1], end), math.ceil(cells * refinement) + 1)
        axes.append(np.append(core, core[-1] + _graded(core[1], end - core[-1], refinement)))
    # The first layer of electrolyte stands for the coating, so it is thin.
    thinnest = min(axes[0][1], 1 / refinement)
    axes[0] = np.append(-_graded(thinnest, bath.electrolyte, refinement)[::-1], axes[0])
    return axes


def _graded(first: float, length: float, refinement: float) -> Array:
    if length < 1e-6 * first:
        return np.empty(0)
    growth = _GROWTH / refinement
    ends = np.cumsum(
        (1 + growth) ** np.arange(math.ceil(math.log1p(length / first * growth) / math.log1p(growth)))
    )
    return length * ends / ends[-1]


def _mean_matrix(edges: Array, nodes: Array, spacing: float) -> Array:
    """Takes nodal values to cell means along one axis. The last node stands for all that lies beyond it."""
    bounds = np.concatenate([[0.0], nodes[:-1] + spacing / 2, [np.inf]])
    overlap = np.minimum(edges[1:, None], bounds[1:]) - np.maximum(edges[:-1, None], bounds[:-1])
    return np.maximum(overlap, 0.0) / np.diff(edges)[:, None]


def _film_on_band(field: PhaseField) -> float:
    """The share of a flat front's biofilm that lies within the band; the rest is in its cut-off tail."""
    distance = np.linspace(4 * field.equation.floor, field.equation.ceiling, 2000)
    film = biofilm(field.profile.phi(distance))
    return float(film[distance > field.equation.floor].sum() / film.sum())
