import numpy as np
import pytest
from scipy.integrate import quad, trapezoid
from scipy.optimize import brentq

from mic_solver._common import YEAR
from mic_solver._protection import Monopile, condense, simulate_protection

POINTS = [-22.5, 20.0, 38.0]
WATER, MUD = np.pi * 10 * 40, np.pi * 10 * 45
DEMAND = 0.107 * WATER + 0.020 * MUD
STORED = 84 * 2750 * np.pi * 0.11**2 * 2 * 2000 * 3600 * 0.9
INERT = {"exchange_current": 1e-15}


@pytest.fixture
def run(field):
    def history(values, years=30, points=POINTS):
        return simulate_protection(Monopile().with_values(values), years * YEAR, points, field)

    return history


def test_the_papers_pile(run):
    history = run({})
    assert history.ring_spent[-1] / YEAR == pytest.approx(22.6, abs=0.1)
    assert np.all(np.diff(history.ring_spent) > 0)
    assert history.potential[:, 0] == pytest.approx([-0.69, -0.81, -0.84], abs=0.03)
    assert history.time[[0, -1]].tolist() == [0, 30 * YEAR]
    assert np.isnan(history.potential[:, -1]).all()
    assert history.current[:, -1] == pytest.approx([0.020, 0.107, 0.107])
    assert any("equilibrium potential" in warning for warning in history.warnings)


def test_inert_steel_spends_the_anodes_by_faradays_law(run):
    assert run(INERT).ring_spent.max() == pytest.approx(STORED / DEMAND, rel=1e-5)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"tafel_slope": 0.06},
        {"anodes_per_ring": 140},
        {"anode_utilisation": 1.0},
    ],
)
def test_the_anodes_charge_reaches_the_wall(run, values):
    """The wall's intake is rebuilt from the currents reported along it."""
    heights = np.concatenate([np.linspace(-45, -1e-6, 91), np.linspace(0, 40, 161)])
    history = run(values, points=heights)
    intake = history.free_current * history.time[-1] - history.charge[:, -1]
    assert np.pi * 10 * trapezoid(intake, heights) == pytest.approx(history.anode_charge[-1], rel=1e-3)
    assert history.wall_charge == pytest.approx(history.anode_charge, rel=1e-3)
    assert history.charge[:, -1] == pytest.approx(trapezoid(history.current, history.time), rel=5e-3, abs=1)


@pytest.mark.parametrize(
    "values",
    [{"tafel_slope": 0.03, "anodes_per_ring": 1}, {"tafel_slope": 0.06, "buried.conductivity": 0.01}],
)
def test_stiff_cases_balance_and_keep_their_life_on_finer_bands(run, values):
    history, pile = run(values, years=60), Monopile().with_values(values)
    finer = simulate_protection(pile, 60 * YEAR, POINTS, condense(pile, refinement=2))
    assert history.wall_charge == pytest.approx(history.anode_charge, rel=1e-3)
    assert history.ring_spent == pytest.approx(finer.ring_spent, rel=0.01)


def test_bands_that_are_too_coarse_are_reported(run):
    assert not any("too coarse" in warning for warning in run({"tafel_slope": 0.06}).warnings)
    history = run({"tafel_slope": 0.06, "submerged.conductivity": 0.5})
    assert any("too coarse" in warning for warning in history.warnings)


@pytest.mark.parametrize("slope", [1.0, 0.06])
def test_perfect_conductors_give_the_one_node_history(run, slope):
    """With no field the pile has one potential, and the history is a quadrature over the anodes' mass."""

    def state(left):
        radius = 0.11 * np.sqrt(0.1 + 0.9 * left)
        conductance = 84 * 2 * np.pi * radius * (2 + radius) / 0.1

        def surplus(potential):
            anodic = 1e-3 * 10 ** ((potential + 0.69) / slope)
            taken = WATER * max(0.107 - anodic, 0) + MUD * max(0.020 - anodic, 0)
            return conductance * (potential + 1.05) - taken

        potential = brentq(surplus, -1.05, 1.0)
        return potential, conductance * (potential + 1.05), 1e-3 * 10 ** ((potential + 0.69) / slope)

    history = run({"submerged.conductivity": 1e5, "buried.conductivity": 1e5, "tafel_slope": slope})
    life = quad(lambda left: STORED / state(left)[1], 0, 1)[0]
    dose = quad(lambda left: STORED * state(left)[2] / state(left)[1], 0, 1)[0]
    assert history.potential[:, 0] == pytest.approx(state(1)[0], abs=2e-5)
    assert history.ring_spent == pytest.approx(life, rel=1e-4)
    assert np.interp(history.ring_spent.min(), history.time, history.charge[1]) == pytest.approx(
        dose, rel=3e-3
    )


def test_an_unprotected_pile_corrodes_freely(run):
    history = run({"anodes_per_ring": 0})
    assert history.charge[:, -1] == pytest.approx(np.array([0.020, 0.107, 0.107]) * 30 * YEAR)
    assert np.isnan(history.potential).all()
    assert not history.ring_spent.any()
    assert not history.anode_fraction.any()


def test_an_unprotected_pile_needs_no_room_for_anodes():
    history = simulate_protection(Monopile(anodes_per_ring=0, water_depth=1.5), YEAR, [1.0])
    assert history.charge[0, -1] == pytest.approx(0.107 * YEAR)


def test_a_coating_saves_the_charge_of_the_area_that_it_covers(run):
    history = run(INERT | {"submerged.coating_initial": 0.1, "submerged.coating_rate": 0.1 / YEAR}, years=40)
    saved = 0.107 * WATER * 0.9 * 9 * YEAR / 2
    assert history.ring_spent.max() == pytest.approx((STORED + saved) / DEMAND, rel=1e-5)


def test_the_current_at_a_coating_defect_is_that_of_bare_steel(run):
    history = run({"submerged.coating_initial": 0.02})
    assert history.current == pytest.approx(1e-3 * 10 ** (history.potential + 0.69))


def test_a_level_polarisation_curve_is_a_constant_current(run):
    curve = {"submerged.polarisation": ((-2, 5), (0.0535, 0.0535)), "submerged.polarisation_scale": 2}
    assert run(curve).ring_spent == pytest.approx(run({}).ring_spent, rel=1e-6)


def test_a_sloping_polarisation_curve_acts_as_a_resistor(run):
    values = INERT | {"submerged.conductivity": 1e5, "buried.conductivity": 1e5, "buried.mic_current": 0}
    history = run(values | {"submerged.polarisation": ((-1.1, -0.6), (0.25, 0.0))})
    wall, anodes = WATER * 0.5, 84 * 2 * np.pi * 0.11 * 2.11 / 0.1
    assert history.potential[1, 0] == pytest.approx((-0.6 * wall - 1.05 * anodes) / (wall + anodes), abs=2e-5)


def test_a_curve_can_raise_the_free_current_but_never_lower_it(run):
    curve = {"tafel_slope": 0.1, "submerged.polarisation": ((-0.59, -0.39), (0.2, 0.0))}
    # The Tafel line meets the curve at its midpoint, −0.49 V and 0.1 A/m².
    assert run(curve | {"submerged.oxygen_current": 0.0}).free_current[1] == pytest.approx(0.1)
    history = run(curve)
    assert history.free_current[1] == pytest.approx(0.107)
    assert any("leaves the range of its polarisation curve" in warning for warning in history.warnings)


@pytest.mark.parametrize("year", [10, 30])
def test_a_retrofit_starts_a_new_life(run, year):
    history = run(INERT | {"retrofit_time": year * YEAR, "retrofit_anodes_per_ring": 7}, years=60)
    life = STORED / DEMAND
    assert history.ring_spent.max() == pytest.approx(year * YEAR + life / 2, rel=1e-5)
    unprotected = 60 * YEAR - min(year * YEAR, life) - life / 2
    assert history.charge[1, -1] == pytest.approx(0.107 * unprotected, rel=1e-4)
    assert history.wall_charge[-1] == pytest.approx(history.anode_charge[-1], rel=1e-3)
    assert np.count_nonzero(history.time == year * YEAR) == 2


def test_a_retrofit_does_not_renew_the_coating(run):
    coated = INERT | {"submerged.coating_initial": 0.1, "submerged.coating_rate": 0.1 / YEAR}
    history = run(coated | {"retrofit_time": 20 * YEAR}, years=60)
    assert history.ring_spent.max() == pytest.approx(20 * YEAR + STORED / DEMAND, rel=1e-5)
