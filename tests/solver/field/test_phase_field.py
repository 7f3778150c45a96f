"""The phase field against solutions of the equation for φ, which the solver never writes down."""

import numpy as np
import pytest
from scipy.special import expit

from mic_solver._field._grid import Grid
from mic_solver._field._kernel import Mobility
from mic_solver._field._march import March
from mic_solver._field._phase import PhaseField
from mic_solver._field._profile import Profile
from mic_solver._field._settings import spacing_for

# Speeds of the travelling wave, from an independent boundary-value solution.
WAVES = {0.1: 0.14999, 1.0: 1.4885, 9.34: 10.594, 20.0: 17.407}


def manufactured_logit(x, y, theta):
    """A wavy front, steeper on the metal side, that moves and changes its shape."""
    ahead = x - 3.0 - (0.3 + 2 * theta) * np.cos(np.pi * y / 4) - 6 * theta
    return 4.5 * ahead + 2.5 * (np.sqrt(0.5 + ahead**2) - np.sqrt(0.5))


def manufactured_mobility(x, y, theta, drive):
    """The M for which that front solves φ_θ = M(2∇²φ − g′ − Δh′), with φ(1 − φ) divided out."""
    step = 1e-4
    psi = manufactured_logit(x, y, theta)
    east, west = manufactured_logit(x + step, y, theta), manufactured_logit(x - step, y, theta)
    north, south = manufactured_logit(x, y + step, theta), manufactured_logit(x, y - step, theta)
    rate = (manufactured_logit(x, y, theta + step) - manufactured_logit(x, y, theta - step)) / (2 * step)
    laplacian = (east + west + north + south - 4 * psi) / step**2
    square = ((east - west) ** 2 + (north - south) ** 2) / (2 * step) ** 2
    phi = expit(psi)
    return rate / (2 * laplacian + (2 * square - 32) * (1 - 2 * phi) - 30 * drive * phi * (1 - phi))


def manufactured_error(spacing):
    """Steps shrink with the square of the spacing, as time stepping is of first order."""
    grid = Grid((round(8 / spacing) + 1, round(4 / spacing) + 1), spacing)
    drive, steps, end = 9.34, round(4 / spacing**2), 0.1
    x, y = grid.points().T
    field = PhaseField.from_logit(grid, drive, manufactured_logit(x, y, 0.0))
    for step in range(steps):
        band = field.band(0.2)
        ones = np.ones(len(band.nodes))
        start, finish = (
            Mobility(manufactured_mobility(x[band.nodes], y[band.nodes], theta, drive), 0 * ones, 1e9)
            for theta in (step * end / steps, (step + 1) * end / steps)
        )
        field = field.advanced(band, end / steps, start, finish, ones, drive * ones)
    exact = expit(manufactured_logit(x, y, end))
    # Below φ = 0.01 the band sets φ to zero.
    return np.sqrt(np.mean((field.phi() - exact)[exact > 0.1] ** 2))


def test_a_manufactured_solution_converges_at_second_order():
    errors = np.array([manufactured_error(spacing) for spacing in (0.2, 0.1, 0.05)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.25)
    assert errors[-1] < 1e-3


def test_the_profile_at_rest_is_the_hyperbolic_tangent():
    x = np.linspace(-2, 2, 41)
    assert Profile(0.0).phi(x) == pytest.approx((1 + np.tanh(2 * x)) / 2, abs=1e-6)


def flat_march(drive, refinement=1.0):
    spacing = spacing_for(WAVES[drive], refinement)
    grid = Grid((round(14 / spacing), 3), spacing)
    return March(PhaseField.from_logit(grid, drive, 4 * (grid.points()[:, 0] - 3)))


def run_to(march, theta):
    while march.theta < theta:
        march.step(theta)
    return march.field.depths().max()


@pytest.mark.parametrize("drive", WAVES)
def test_a_flat_front_moves_at_the_wave_speed(drive):
    march = flat_march(drive)
    first, second = run_to(march, 3 / WAVES[drive]), run_to(march, 8 / WAVES[drive])
    assert second - first == pytest.approx(5, rel=2e-3)


def test_a_drive_other_than_the_profiles_gives_its_own_wave_speed():
    field, depths = flat_march(9.34, refinement=2).field, []
    for _ in range(20):
        band = field.band(0.5)
        ones = np.ones(len(band.nodes))
        unit = Mobility(ones, 0 * ones, 1.0)
        field = field.advanced(band, 0.4 / WAVES[20.0], unit, unit, ones, 20 * ones)
        depths.append(field.depths()[0])
    assert depths[-1] - depths[9] == pytest.approx(4, rel=0.015)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_round_front_grows_by_the_curvature_law(dimension):
    """dR/dθ = V − 2(d − 1)/R, along an axis and along the diagonal."""
    speed, bend, spacing = WAVES[1.0], 2 * (dimension - 1), spacing_for(WAVES[1.0], 1)
    grid = Grid((round(13 / spacing),) * dimension, spacing)
    march = March(PhaseField.from_logit(grid, 1.0, 4 * (np.linalg.norm(grid.points(), axis=1) - 6)))
    first = run_to(march, 0.5)
    last = run_to(march, 4.0)
    theta = (last - first) / speed + bend / speed**2 * np.log((speed * last - bend) / (speed * first - bend))
    assert theta == pytest.approx(3.5, rel=0.01)
    steps = np.arange(grid.shape[0])
    diagonal = march.field.distance.reshape(grid.shape)[(steps,) * dimension]
    assert np.interp(0, diagonal, steps * spacing * np.sqrt(dimension)) == pytest.approx(last, rel=2e-3)
