import subprocess
import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest

from mic_solver import Clock, Parameters, SolverError
from mic_solver._mechanics import _equilibrium
from mic_solver._pit import Pit, pit_memory, simulate_pit

DAY, ELL = 86400.0, 10e-6
BURIED = Parameters.preset("marine-buried", c_b=0.2)
REFERENCE = Pit(strain=0.4)


def dose_at(result, depth):
    return np.interp(depth, result.depth, result.dose)


@pytest.fixture(scope="module")
def reference():
    return simulate_pit(BURIED, REFERENCE, stop_at_crack=True, snapshots=3)


def test_the_reference_pit_matches_an_independent_solution(reference):
    """1.43ℓ, 2.0ℓ and 14ℓ are extrapolated from a separate uniform-mesh code."""
    assert dose_at(reference, 10 * ELL) == pytest.approx(1.43 * ELL, rel=0.05)
    assert reference.crack_dose == pytest.approx(2.0 * ELL, rel=0.05)
    assert reference.crack_depth == pytest.approx(14 * ELL, rel=0.05)
    assert (reference.status, reference.warnings) == ("cracked", [])
    assert reference.depth[-1] == pytest.approx(2 * reference.half_width[-1])
    assert reference.crack_time == pytest.approx(reference.crack_dose / BURIED.front_speed)


def test_a_finer_run_agrees(reference):
    finer = simulate_pit(BURIED, REFERENCE, stop_at_crack=True, refinement=1.5)
    assert dose_at(reference, 10 * ELL) == pytest.approx(dose_at(finer, 10 * ELL), rel=0.03)
    assert reference.crack_dose == pytest.approx(finer.crack_dose, rel=0.03)


def test_the_metal_side_reading_is_slower(reference):
    """The separate code had 1.94ℓ on a coarse setting, on which its other reading was 17% late."""
    result = simulate_pit(BURIED, replace(REFERENCE, reading="metal-side", stop_depth=10 * ELL))
    assert 1.94 / 1.17 < result.dose[-1] / ELL < 1.94


def test_an_unloaded_pit_is_a_growing_circle_that_never_cracks():
    result = simulate_pit(BURIED, Pit())
    radius, dose, bend = result.depth[8:], result.dose[8:], 2 * ELL / 10.594
    law = radius - radius[0] + bend * np.log((radius - bend) / (radius[0] - bend))
    assert dose - dose[0] == pytest.approx(law, rel=3e-3)
    assert result.half_width == pytest.approx(result.depth, rel=1e-6)
    assert (result.status, result.crack_time, result.crack_dose) == ("stop-depth", None, None)
    assert result.depth[-1] == pytest.approx(300e-6)


@pytest.mark.parametrize("sulfate", ["uniform", "coupled"])
def test_a_varying_mobility_collapses_in_dose(reference, sulfate):
    days, factor = np.array([0, 30, 30, 60, 200, 200]), [0.05, 0.1, 0.0, 0.0, 0.02, 1.0]
    clock = Clock.from_factor(days * DAY, factor)
    result = simulate_pit(BURIED, replace(REFERENCE, sulfate=sulfate), clock=clock, stop_at_crack=True)
    # The factor's integral is 2.25 days by day 30 and 3.65 days by day 200.
    assert result.crack_time - 200 * DAY == pytest.approx(
        reference.crack_time - 3.65 * DAY, abs=0.02 * reference.crack_time
    )
    depths = np.linspace(6, 14, 9) * ELL
    assert dose_at(result, depths) == pytest.approx(dose_at(reference, depths), rel=0.02)


def test_a_closed_electrolyte_stops_the_pit_when_its_sulfate_is_spent():
    """The sink is q·c_b on the biofilm, which is about ℓ thick along the half circle."""
    hungry, pit = replace(BURIED, c_b=300.0), Pit(sulfate="coupled", boundary="closed", electrolyte=1e-3)
    result = simulate_pit(hungry, pit)
    assert result.status == "arrested"
    assert "depletion" in result.warnings[0]
    # Sulfate that soaks into the metal comes back only slowly, so the pit slows down before all is gone.
    moving = result.time[np.searchsorted(result.depth, 0.995 * result.depth[-1])]
    rate = hungry.q * hungry.c_b * ELL * np.pi * result.depth
    eaten = np.trapezoid(rate[result.time <= moving], result.time[result.time <= moving])
    assert eaten == pytest.approx(hungry.c0 * 1e-3 * 4e-3, rel=0.15)
    assert "coupled" in simulate_pit(hungry, replace(pit, sulfate="uniform")).warnings[0]


def test_a_large_pit_cracks_on_its_axis_and_says_what_that_rests_on():
    pit = Pit(radius=150e-6, strain=0.4, stop_depth=200e-6)
    result = simulate_pit(BURIED, pit, snapshots=1)
    last = result.snapshots[0]
    wet = last.points[last.fields["phi"] < 0.5]
    assert np.abs(wet[wet[:, 0] > 195e-6, 1]).max() < ELL
    assert "imperfection" in result.warnings[0]


def test_snapshots_can_be_written_and_show_the_tip(reference, tmp_path):
    first, _, last = reference.snapshots
    assert first.time == 0
    assert last.time == pytest.approx(reference.crack_time, rel=0.02)
    meshio.Mesh(np.pad(last.points, [(0, 0), (0, 1)]), {last.cell_type: last.cells}, last.fields).write(
        tmp_path / "pit.vtu"
    )
    read = meshio.read(tmp_path / "pit.vtu")
    peak = read.points[read.point_data["hydrostatic_stress"].argmax()]
    assert peak[:2] == pytest.approx([reference.crack_depth, 0], abs=1.5 * ELL)
    assert last.fields["plastic_strain"].max() > 355e6 / 210e9


@pytest.mark.parametrize("change", [{"c0": 1e-9}, {"b": 1.0}, {"L0": 0.0}])
def test_no_drive_is_an_outcome(change):
    result = simulate_pit(replace(BURIED, **change), REFERENCE, end_time=DAY)
    assert (result.status, result.crack_time) == ("no-drive", None)
    assert (result.time.tolist(), result.depth.tolist()) == ([0, DAY], pytest.approx([50e-6] * 2))


def test_a_pit_below_the_critical_radius_does_not_heal():
    result = simulate_pit(replace(BURIED, N=5e9), REFERENCE)
    assert (result.status, result.depth.tolist()) == ("arrested", pytest.approx([50e-6]))
    assert "interfacial energy" in result.warnings[0]


@pytest.mark.parametrize("end_time", [np.inf, 50 * DAY])
def test_a_clock_that_stops_ends_the_run(end_time):
    done = []
    clock = Clock.from_factor([0, 10 * DAY, 10 * DAY], [1, 1, 0])
    result = simulate_pit(BURIED, Pit(), clock=clock, end_time=end_time, progress=done.append)
    assert result.status == "end-time"
    assert result.time[-1] == pytest.approx(10 * DAY if np.isinf(end_time) else end_time)
    assert result.dose[-1] == pytest.approx(BURIED.front_speed * 10 * DAY)
    assert done == sorted(done) and done[-1] == 1


def test_a_solve_that_cannot_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(_equilibrium, "_ITERATIONS", 0)
    with pytest.raises(SolverError, match="did not converge"):
        simulate_pit(BURIED, REFERENCE)


@pytest.mark.parametrize(
    "change",
    [
        {"radius": 0.0}, {"strain": -0.1}, {"strain": np.nan}, {"stop_depth": 40e-6}, {"block_depth": 300e-6},
        {"block_height": 600e-6}, {"crack_ratio": 1.0}, {"reading": "metal"}, {"sulfate": "none"},
        {"boundary": "open"}, {"imperfection": -1.0},
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        Pit(**change)


@pytest.mark.parametrize("option", [{"refinement": 0.1}, {"end_time": -1.0}, {"snapshots": -1}])
def test_bad_options_are_refused_by_name(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        simulate_pit(BURIED, Pit(), **option)


def test_the_memory_estimate_tells_a_small_run_from_an_impossible_one():
    assert pit_memory(BURIED, REFERENCE) < 1e9 < 1e12 < pit_memory(BURIED, Pit(radius=0.05))


def test_the_inputs_load_without_the_compiled_solver():
    code = (
        "import sys, mic_solver._pit, mic_solver._polycrystal; print({'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
