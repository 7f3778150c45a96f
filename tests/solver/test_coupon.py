from dataclasses import replace

import numpy as np
import pytest
from skfem import Basis, ElementLineP2, LinearForm, MeshLine

from mic_solver import Clock, Parameters, Strain, simulate_coupon
from mic_solver._coupon._equations import Biology, phase_system
from mic_solver._coupon._mesh import unit_element

DAY = 86400.0
YEAR = 365.25 * DAY
TABLE_1 = Parameters()


def with_drive(drive, base=TABLE_1):
    return replace(base, N=base.N * drive / base.drive)


def imbalance(run):
    return abs(run.sulfate_initial + run.sulfate_supplied - run.sulfate_consumed - run.sulfate_remaining) / (
        run.sulfate_initial + run.sulfate_supplied
    )


@pytest.mark.parametrize(
    ("parameters", "electrolyte", "days", "depths"),
    [
        (
            TABLE_1,
            0.1,
            [15, 30, 50, 70, 90, 110, 130, 150],
            [55.1, 108.9, 180.9, 253, 325, 397.1, 469.2, 541.3],
        ),
        (Parameters(c_b=0.1), 0.005, [15, 50, 100, 150], [49.5, 144.9, 243.7, 284.6]),
        (Parameters.preset("marine-buried"), 0.1, [20, 40, 100], [60.0, 118.7, 293.8]),
    ],
)
def test_reference_depths_and_conservation(parameters, electrolyte, days, depths):
    run = simulate_coupon(
        parameters, np.array(days) * DAY, metal=1e-3, electrolyte=electrolyte, boundary="closed"
    )
    assert run.depth * 1e6 == pytest.approx(depths, rel=0.005)
    assert imbalance(run) < 1e-10
    assert run.sulfate_initial == pytest.approx(parameters.c0 * electrolyte, rel=1e-4)
    assert np.trapezoid(run.sulfate, run.x) == pytest.approx(run.sulfate_remaining, rel=0.005)


def test_front_speed_converges_with_fourth_order_in_the_mesh():
    # A steady front has no error in time, and a near reservoir keeps it at c0.
    parameters, errors, nodes = Parameters(c_b=0, D_l=1e-5), [], []
    for tolerance in (1e-2, 1e-3, 1e-4):
        run = simulate_coupon(
            parameters, [2 * YEAR, 3 * YEAR], metal=5e-3, electrolyte=1e-3, tolerance=tolerance
        )
        errors.append(abs(np.diff(run.depth)[0] / YEAR / (parameters.front_speed * (1 - 3.3e-6)) - 1))
        nodes.append(len(run.x))
    assert -np.polyfit(np.log(nodes), np.log(errors), 1)[0] > 3.5


def test_depth_converges_with_second_order_in_the_steps():
    def run(tolerance):
        return simulate_coupon(
            Parameters(c_b=0.1),
            [150 * DAY],
            metal=1e-3,
            electrolyte=5e-3,
            boundary="closed",
            tolerance=tolerance,
        )

    exact, runs = run(1e-6).depth[0], [run(tolerance) for tolerance in (1e-3, 1e-4, 1e-5)]
    order = -np.polyfit(np.log([r.steps for r in runs]), np.log([abs(r.depth[0] - exact) for r in runs]), 1)[
        0
    ]
    assert 1.7 < order < 2.6


@pytest.mark.parametrize("drive", [0.01, 1, 30, 300])
def test_steady_front_moves_at_the_wave_speed_for_decades(drive):
    parameters = with_drive(drive, Parameters(c_b=0, D_l=1e-4))
    depth = simulate_coupon(parameters, [20 * YEAR, 30 * YEAR], electrolyte=1e-3, metal=0.5).depth
    assert np.diff(depth)[0] / (10 * YEAR) / parameters.front_speed == pytest.approx(1, abs=2e-3)


def test_compiled_residual_is_the_weak_form():
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(-2, 2, 9))
    basis = Basis(MeshLine(x), ElementLineP2(), intorder=6)
    order = np.argsort(basis.doflocs[0])
    phi, change = (1 + np.tanh(2 * basis.doflocs[0])) / 2, rng.normal(size=basis.N)

    @LinearForm
    def weak(v, w):
        p = w.phi
        force = 32 * p * (1 - p) * (1 - 2 * p) + 3.0 * (1 / 0.2 - 1) * 30 * (p * (1 - p)) ** 2
        return (w.change - 0.7 * p.grad[0] + 0.1 * force) * v + 0.1 * 2 * p.grad[0] * v.grad[0]

    biology = Biology(np.array([3.0]), np.array([0.2]), np.zeros(1), np.ones(1), 0.2)
    _, right = phase_system(
        unit_element(), biology, x, np.full(9, 0.7), phi[order], change[order], np.ones(17), 1.0, 0.1
    )
    assert right[:, 0] == pytest.approx(weak.assemble(basis, phi=phi, change=change)[order])


@pytest.mark.parametrize(
    ("changes", "status"), [({"b": 1e-5}, "not-viable"), ({"c0": 1e-6}, "starved"), ({"c0": 0}, "starved")]
)
def test_bacteria_that_cannot_live_do_not_corrode(changes, status):
    run = simulate_coupon(Parameters(**changes), [0, YEAR])
    assert (run.status, run.depth.tolist()) == (status, [0, 0])


def test_depleted_cell_stops_for_good():
    run = simulate_coupon(
        Parameters(c_b=1), np.array([1, 10, 50]) * YEAR, metal=1e-3, electrolyte=2e-3, boundary="closed"
    )
    assert run.depth[0] > 0
    assert run.depth[2] == pytest.approx(run.depth[1], rel=1e-9)
    assert run.sulfate_consumed == pytest.approx(run.sulfate_initial, rel=1e-3)


def test_perforation():
    run = simulate_coupon(TABLE_1, [30 * DAY, YEAR], metal=5e-4)
    assert (run.status, run.depth[1]) == ("perforated", pytest.approx(5e-4))
    assert run.perforation_time == pytest.approx(5e-4 / TABLE_1.front_speed, rel=0.02)


def test_time_varying_mobility_only_changes_the_clock():
    parameters, times = Parameters(c_b=0, D_l=1e-5), np.array([10, 40, 200, 900]) * DAY
    protected = Clock.from_factor(np.array([0, 100, 100, 300, 300]) * DAY, [0.1, 0.3, 0, 0, 2])
    for clock in (Clock.lag(20 * DAY), Clock.power(0.4), protected):
        varied = simulate_coupon(parameters, times, clock=clock, metal=0.01, electrolyte=1e-3).depth
        steady = simulate_coupon(parameters, clock(times), metal=0.01, electrolyte=1e-3).depth
        assert varied == pytest.approx(steady, rel=2e-3)


def test_splitting_a_strain_in_two_changes_nothing():
    whole, half = Parameters(c_b=0.1), Parameters(c_b=0.05, N=3e10)
    twin = Strain(**{name: getattr(half, name) for name in ("N", "Psi", "Km", "Y", "b", "q", "c_b")})
    cell = {"metal": 1e-3, "electrolyte": 5e-3, "boundary": "closed"}
    split = simulate_coupon(half, [150 * DAY], strains=[twin], **cell)
    assert split.depth == pytest.approx(simulate_coupon(whole, [150 * DAY], **cell).depth, rel=1e-6)


def test_drives_of_different_strains_add():
    base, other = Parameters(c_b=0), Parameters(c_b=0, Km=1e-3, N=2e10)
    strain = Strain(**{name: getattr(other, name) for name in ("N", "Psi", "Km", "Y", "b", "q", "c_b")})
    both = simulate_coupon(base, [YEAR], strains=[strain], metal=5e-3).depth
    assert both == pytest.approx(
        simulate_coupon(with_drive(base.drive + other.drive, base), [YEAR], metal=5e-3).depth, rel=1e-3
    )


@pytest.mark.parametrize("seed", range(30))
def test_any_run_is_monotone_conservative_and_converged(seed):
    rng = np.random.default_rng(seed)
    drive, mobility, biofilm, end, electrolyte, metal = np.exp(
        rng.uniform(*np.log([[0.01, 1e-14, 1e-4, 3600, 1e-3, 1e-4], [300, 1e-10, 10, 1e9, 1, 1e-2]]))
    )
    parameters = with_drive(drive, Parameters(L0=mobility, c_b=biofilm))
    cell = {
        "electrolyte": electrolyte,
        "metal": metal if seed % 2 else None,
        "boundary": ("closed", "reservoir")[seed % 3 > 0],
    }
    run, fine = (
        simulate_coupon(parameters, np.linspace(0, end, 9), tolerance=t, **cell) for t in (1e-3, 1e-4)
    )
    assert (np.diff(run.depth) >= -1e-18).all()
    assert imbalance(run) < 1e-8
    assert np.abs(run.depth - fine.depth).max() < 0.005 * fine.depth.max() + 1e-9


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="electrolyte must be at least"):
        simulate_coupon(TABLE_1, [DAY], electrolyte=1e-6)
    with pytest.raises(ValueError, match="Km must be greater than zero"):
        Parameters(Km=-1)
