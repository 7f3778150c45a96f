import numpy as np
import pytest

from mic_solver._common import YEAR
from mic_solver._protection import Monopile, design_check, simulate_protection


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"anodes_per_ring": 200}, "anodes_per_ring .* overlap"),
        ({"anodes_per_ring": 2.5}, "anodes_per_ring must be a whole number"),
        ({"retrofit_anodes_per_ring": -1}, "retrofit_anodes_per_ring must be zero or more"),
        ({"ring_heights": (5, 39.5)}, "ring_heights puts anodes out of the water"),
        ({"ring_heights": (5, 6)}, "ring_heights makes rings overlap"),
        ({"anode_utilisation": 1.1}, "anode_utilisation must be at most 1"),
        ({"anode_utilisation": 0}, "anode_utilisation must be greater than zero"),
        ({"anode_diameter": 0.9}, "anode_diameter .* anode_standoff"),
        ({"anode_potential": 1.05}, "anode_potential must be below"),
        ({"tafel_slope": np.nan}, "tafel_slope must be a finite number"),
        ({"submerged.oxygen_current": -0.087}, "submerged.oxygen_current must be zero or more"),
        ({"buried.conductivty": 1}, "did you mean buried.conductivity"),
        ({"buried.polarisation": ((-1, -0.7), (0.01, 0.02))}, "buried.polarisation must not rise"),
    ],
)
def test_bad_inputs_are_named(values, message):
    with pytest.raises(ValueError, match=message):
        Monopile().with_values(values)


@pytest.mark.parametrize(("horizon", "height", "name"), [(0, 1, "horizon"), (YEAR, 41, "elevations")])
def test_bad_requests_are_named(field, horizon, height, name):
    with pytest.raises(ValueError, match=name):
        simulate_protection(Monopile(), horizon, [height], field)


def test_ring_heights_override_rings():
    pile = Monopile(rings=9, ring_heights=(30, 10))
    assert pile.rings == 2
    assert pile.heights.tolist() == [10, 30]


def test_the_design_resistance_of_a_published_anode():
    diameter = 2 * np.sqrt(119 / (2750 * np.pi * 1.530))
    values = {"anode_length": 1.530, "anode_diameter": diameter, "submerged.conductivity": 1 / 0.22}
    check = design_check(Monopile().with_values(values), 25 * YEAR)
    assert check.initial_resistance == pytest.approx(0.072, abs=5e-4)
    assert check.initial_output == pytest.approx(84 * 0.25 / 0.072, rel=0.01)


def test_the_papers_pile_is_short_of_mass_for_25_years():
    check = design_check(Monopile(), 25 * YEAR)
    assert check.mass_needed == pytest.approx(162.73 * 25 * 8766 / (0.9 * 2000), rel=1e-4)
    assert check.enough_current
    assert not check.passes
    fewest = check.anodes_per_ring_needed
    assert design_check(Monopile(anodes_per_ring=fewest), 25 * YEAR).passes
    assert not design_check(Monopile(anodes_per_ring=fewest - 1), 25 * YEAR).passes


def test_the_design_demand_follows_the_coating():
    values = {"submerged.coating_initial": 0.1, "submerged.coating_rate": 0.1 / YEAR, "buried.mic_current": 0}
    check = design_check(Monopile().with_values(values), 25 * YEAR)
    shares = np.array([check.initial_demand, check.mean_demand, check.final_demand]) / (0.107 * np.pi * 400)
    assert shares == pytest.approx([0.1, (9 * 0.55 + 16) / 25, 1])
