from dataclasses import replace

import numpy as np
import pytest

from mic_solver import Clock, Parameters, simulate_coupon
from mic_solver._polycrystal import Polycrystal, polycrystal_memory, simulate_polycrystal
from mic_solver._polycrystal._grains import Grains
from mic_solver._polycrystal._roughness import sharpest_defect

DAY = 86400.0
BURIED = Parameters.preset("marine-buried")
FLAT = Polycrystal(
    width=20e-6, thickness=1e-3, grain_factor_low=1.0, grain_factor_high=1.0, boundary="closed"
)
SMALL = Polycrystal(width=160e-6, sulfate="uniform")


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_flat_front_agrees_with_the_1d_solver_and_a_finite_volume_one(dimension):
    times = np.array([20, 40]) * DAY
    result = simulate_polycrystal(BURIED, replace(FLAT, dimension=dimension), times, seed=0)
    assert result.mean_depth == pytest.approx([60.0e-6, 118.7e-6], rel=3e-3)
    assert result.mean_depth == pytest.approx(
        simulate_coupon(BURIED, times, metal=1e-3, boundary="closed").depth, rel=3e-3
    )
    assert result.mass_loss == pytest.approx(7850 * result.mean_depth)
    assert result.pitting_intensity == pytest.approx(0, abs=0.2e-6)


def test_a_flat_front_slows_as_its_sulfate_runs_out():
    """The depths are from a separate finite-volume code."""
    times = np.array([15, 50, 100, 150]) * DAY
    result = simulate_polycrystal(Parameters(c_b=0.1), replace(FLAT, electrolyte=5e-3), times, seed=0)
    assert result.mean_depth * 1e6 == pytest.approx([49.5, 144.9, 243.7, 284.6], rel=5e-3)


def test_sulfate_is_used_up_while_the_clock_stands_still():
    parameters, clock = Parameters(c_b=0.1), Clock.lag(40 * DAY)
    result = simulate_polycrystal(
        parameters, replace(FLAT, electrolyte=5e-3), [30 * DAY, 100 * DAY], seed=0, clock=clock
    )
    flat = simulate_coupon(
        parameters, [100 * DAY], metal=1e-3, electrolyte=5e-3, boundary="closed", clock=clock
    )
    assert result.mean_depth == pytest.approx([0, flat.depth[0]], rel=0.01)


def test_a_grain_factor_and_a_load_scale_a_flat_front():
    sample = replace(
        FLAT, sulfate="uniform", grain_factor_low=0.5, grain_factor_high=0.5, reading="metal-side"
    )
    result = simulate_polycrystal(BURIED, replace(sample, strain=0.2), [10 * DAY, 30 * DAY], seed=0)
    gutman = np.exp(0.99144 * 1.3 / 3 * 0.2 * 355e6 / 0.91 * 6.93e-6 / (8.314463 * 293.15))
    assert np.diff(result.mean_depth) == pytest.approx(0.5 * gutman * BURIED.front_speed * 20 * DAY, rel=5e-3)
    assert result.crack_time is None


@pytest.mark.parametrize(("dimension", "side", "volume"), [(2, 60.0, np.pi / 4), (3, 14.0, np.pi / 6)])
def test_grains_have_the_size_and_factors_asked_for(dimension, side, volume):
    grains = Grains(dimension, 1.0, side, side, (0.33, 1.67), seed=4)
    inside = ((grains.centres > 0) & (grains.centres < side)).all(axis=1)
    assert side**dimension / inside.sum() == pytest.approx(volume, rel=0.04)
    assert np.quantile(grains.factors, [0, 0.25, 0.5, 1]) == pytest.approx([0.33, 0.665, 1, 1.67], abs=0.03)


def test_the_seed_alone_fixes_the_grains():
    def surface(seed, days, **options):
        return simulate_polycrystal(BURIED, SMALL, np.array(days) * DAY, seed=seed, **options)

    short, long = surface(1, [20]), surface(1, [20, 40])
    assert long.defect_depth[0] == pytest.approx(short.defect_depth[0], rel=1e-6)
    assert surface(1, [20], refinement=2).surface[::2][:5] == pytest.approx(short.surface[:5], rel=0.02)
    assert np.abs(surface(2, [20]).surface - short.surface).max() > 5e-6
    # No front outruns the fastest grain or lags the slowest.
    assert (0.33 * long.uniform_depth < long.mean_depth).all()
    assert (long.mean_depth < long.defect_depth).all()
    assert (long.defect_depth < 1.67 * long.uniform_depth).all()


@pytest.mark.parametrize("centre", [0.0, 20.0, 50.0])
def test_a_notch_has_the_same_sharpness_at_a_side_as_in_the_middle(centre):
    y = np.linspace(0, 50, 2001)
    depths = 3 + np.maximum(6 - 3 * np.abs(y - centre), 0)
    assert sharpest_defect(depths, y[1]) == pytest.approx(3, rel=1e-6)
    assert sharpest_defect(np.full(10, 3.0), 1.0) == 0


def test_a_heavy_load_cracks_what_a_light_one_only_roughens():
    times, thin = np.array([5, 30]) * DAY, replace(SMALL, thickness=400e-6)
    light = simulate_polycrystal(BURIED, replace(thin, strain=0.1), times, seed=1)
    heavy = simulate_polycrystal(
        BURIED, replace(thin, strain=0.6), times, seed=1, stop_at_crack=True, snapshots=1
    )
    assert (light.status, light.crack_time) == ("finished", None)
    assert heavy.status == "cracked"
    assert heavy.time[-1] == heavy.snapshots[-1].time == pytest.approx(heavy.crack_time, rel=0.03)
    assert heavy.snapshots[-1].fields["plastic_strain"].max() > 355e6 / 210e9


def test_a_run_ends_before_it_perforates():
    result = simulate_polycrystal(
        BURIED, replace(SMALL, thickness=200e-6), np.array([10, 200, 300]) * DAY, seed=1
    )
    assert (result.status, len(result.time)) == ("stop-depth", 2)
    assert result.time[-1] < 200 * DAY
    assert result.defect_depth[-1] == pytest.approx(160e-6, abs=7e-6)
    assert "thickness" in result.warnings[0]


def test_a_3d_snapshot_holds_the_metal_that_is_left():
    sample = Polycrystal(dimension=3, width=60e-6, grain_size=30e-6, sulfate="uniform")
    result = simulate_polycrystal(BURIED, sample, [10 * DAY], seed=3, snapshots=1)
    (snapshot,) = result.snapshots
    corners = snapshot.points[snapshot.cells]
    volumes = np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    wet = volumes @ (snapshot.fields["phi"][snapshot.cells] < 0.5).mean(axis=1)
    assert wet / (60e-6) ** 2 + snapshot.points[0, 0] == pytest.approx(result.mean_depth[0], rel=0.01)


def test_no_drive_is_an_outcome():
    result = simulate_polycrystal(replace(BURIED, b=1.0), SMALL, [DAY, 2 * DAY], seed=0)
    assert (result.status, result.mass_loss.tolist(), result.crack_time) == ("no-drive", [0, 0], None)


def test_uniform_sulfate_warns_when_it_would_have_run_low():
    sample = replace(FLAT, sulfate="uniform", electrolyte=5e-3)
    assert "depletion" in simulate_polycrystal(Parameters(c_b=0.1), sample, [50 * DAY], seed=0).warnings[-1]


@pytest.mark.parametrize(
    "change",
    [
        {"dimension": 1},
        {"strain": 0.3, "dimension": 3},
        {"grain_factor_low": 2.0},
        {"width": -1.0},
        {"grain_size": 1e-6},
    ],
)
def test_bad_input_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        simulate_polycrystal(BURIED, Polycrystal(**change), [DAY], seed=0)


@pytest.mark.parametrize("times", [[], [2.0, 1.0], [-1.0], [np.inf]])
def test_bad_times_are_refused(times):
    with pytest.raises(ValueError, match="times"):
        simulate_polycrystal(BURIED, SMALL, times, seed=0)


def test_the_memory_estimate_tells_a_small_run_from_an_impossible_one():
    small, huge = (Polycrystal(dimension=3, width=width) for width in (200e-6, 0.02))
    assert (
        polycrystal_memory(BURIED, small, [100 * DAY])
        < 4e9
        < 1e11
        < polycrystal_memory(BURIED, huge, [100 * DAY])
    )
