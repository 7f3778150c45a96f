"""The Table 1 coupon beside SciPy's BDF on finite volumes, and beside FiPy.

Each is refined until its eight depths are within 0.5% of the converged ones, or until it takes too long.
"""

import os
import time
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from _timing import seconds
from coupon import TIMES, table_1
from scipy import sparse
from scipy.integrate import solve_ivp

from mic_solver import Parameters

TABLE_1 = Parameters()
ACCURACY, PATIENCE = 0.005, 40.0  # relative error; seconds after which a peer is not refined further
ENDS = TIMES * TABLE_1.L0 * TABLE_1.omega
# With lengths in ℓ, time in 1/(L0·ω) and sulfate c in c0:
DRIVE, THRESHOLD = TABLE_1.Lambda * TABLE_1.c0 / TABLE_1.S_min, TABLE_1.S_min / TABLE_1.c0
DIFFUSIVITY, UPTAKE = 1 / TABLE_1.tau, TABLE_1.Da * THRESHOLD / TABLE_1.tau
HALF_VELOCITY = TABLE_1.Km / TABLE_1.c0


def metal(phi):
    return phi**3 * (10 - 15 * phi + 6 * phi**2)


def faces(spacing: float) -> np.ndarray:
    """Even where the front passes, and growing by a fifth a cell towards both closed ends."""
    outward = np.cumsum(spacing * 1.2 ** np.arange(1, 80))
    even = np.arange(-2, 57, spacing)
    wet, dry = even[0] - outward[::-1], even[-1] + outward
    return np.concatenate([[-1e4], wet[wet > -9e3], even, dry[dry < 95], [100]])


def front(centres: np.ndarray, phi: np.ndarray) -> float:
    at = np.argmax(phi > 0.5)
    return np.interp(0.5, phi[at - 1 : at + 1], centres[at - 1 : at + 1]) * TABLE_1.ell


def scipy_bdf(spacing: float, tolerance: float) -> np.ndarray:
    """The method of lines, vectorised and with the Jacobian's sparsity given."""
    edges = faces(spacing)
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)[:, None]
    gaps, count = np.diff(centres)[:, None], len(centres)

    def divergence(flux):
        return np.diff(flux, axis=0, prepend=0, append=0) / widths

    def rates(_, state):
        phi, c = state[:count], state[count:]
        h, bump = metal(phi), phi * (1 - phi)
        force = DRIVE * (c - THRESHOLD * (1 - h)) * 30 * bump**2 + 32 * bump * (1 - 2 * phi)
        conductance = DIFFUSIVITY * (1 - 0.999 * (h[1:] + h[:-1]) / 2) / gaps
        supply = divergence(conductance * np.diff(c + THRESHOLD * h, axis=0))
        sink = UPTAKE * c / (HALF_VELOCITY + c) * 4 * bump
        return np.vstack([2 * divergence(np.diff(phi, axis=0) / gaps) - force, supply - sink])

    start = (1 + np.tanh(2 * centres)) / 2
    neighbours = sparse.diags([1.0] * 3, [-1, 0, 1], shape=(count, count))
    solution = solve_ivp(
        rates,
        (0, ENDS[-1]),
        np.append(start, 1 - metal(start)),
        method="BDF",
        t_eval=ENDS,
        vectorized=True,
        jac_sparsity=sparse.kron(np.ones((2, 2)), neighbours),
        rtol=tolerance,
        atol=tolerance,
    )
    return np.array([front(centres, phi) for phi in solution.y[:count].T])


def fipy_steps(spacing: float, steps: int) -> np.ndarray:
    """Implicit diffusion and a linearised source, after the phase-field examples of FiPy's manual."""
    os.environ.setdefault("FIPY_SOLVERS", "scipy")
    import fipy

    edges = faces(spacing)
    mesh, centres = fipy.Grid1D(dx=np.diff(edges)), (edges[1:] + edges[:-1]) / 2
    phi = fipy.CellVariable(mesh=mesh, value=(1 + np.tanh(2 * centres)) / 2)
    c, h = fipy.CellVariable(mesh=mesh, value=1 - metal(phi.value)), metal(phi)
    rate = -32 * (1 - 2 * phi) - 30 * DRIVE * (c - THRESHOLD * (1 - h)) * phi * (1 - phi)
    growing = rate * phi * (rate > 0)
    source = growing + fipy.ImplicitSourceTerm(rate * (1 - phi) * (rate <= 0) - growing)
    phase = fipy.TransientTerm() == fipy.DiffusionTerm(2.0) + source
    diffusivity = DIFFUSIVITY * (1 - 0.999 * h.faceValue)
    sink = fipy.ImplicitSourceTerm(UPTAKE * 4 * phi * (1 - phi) / (HALF_VELOCITY + c))
    soaking = (diffusivity * THRESHOLD * h.faceGrad).divergence
    sulfate = fipy.TransientTerm() == fipy.DiffusionTerm(diffusivity) + soaking - sink
    solver, depths = fipy.LinearLUSolver(tolerance=1e-12), []
    for span in np.diff(ENDS, prepend=0):
        count = round(steps * span / ENDS[-1] / 10)
        for _ in range(count):  # sulfate is smooth, so it is solved less often
            sulfate.solve(c, dt=span / count, solver=solver)
            for _ in range(10):
                phase.solve(phi, dt=span / count / 10, solver=solver)
        depths.append(front(centres, phi.value))
    return np.array(depths)


def refined(name: str, runs: Iterable[Callable[[], np.ndarray]], converged: np.ndarray, ours: float) -> None:
    for run in runs:
        start = time.perf_counter()
        error, took = np.abs(run() / converged - 1).max(), time.perf_counter() - start
        if error <= ACCURACY or took > PATIENCE:
            break
    bound = "" if error <= ACCURACY else "more than "
    print(
        f"{name} {run.args}: error {error:.2%} in {took:.1f} s; mic-uq is {bound}{took / ours:.0f}× quicker"
    )


if __name__ == "__main__":
    converged = table_1(1e-6)
    tolerance = next(t for t in (1e-2, 3e-3, 1e-3) if np.abs(table_1(t) / converged - 1).max() <= ACCURACY)
    ours, error = seconds(lambda: table_1(tolerance), 101), np.abs(table_1(tolerance) / converged - 1).max()
    print(f"Coupon, mic-uq at tolerance {tolerance:g}: error {error:.2%} in {ours * 1e3:.1f} ms")
    ladder = ((0.07, 1e-4), (0.07, 3e-5), (0.07, 1e-5), (0.05, 1e-5))
    refined("SciPy BDF", (partial(scipy_bdf, *step) for step in ladder), converged, ours)
    ladder = ((0.07, 1200), (0.07, 8000), (0.05, 32_000))
    refined("FiPy", (partial(fipy_steps, *step) for step in ladder), converged, ours)
