from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from mic_solver import Clock, Parameters, current_from_speed, speed_from_current, wave_speed

YEAR = 365.25 * 86400


def test_wave_speed_matches_reference_values():
    drives = [0.1, 1, 1.87, 5, 9.34, 12.1685, 20, 50, 100, 300]
    speeds = [0.14999, 1.4885, 2.7345, 6.5872, 10.594, 12.700, 17.407, 29.388, 42.503, 74.70]
    assert wave_speed(drives) == pytest.approx(speeds, rel=1e-3)


@pytest.mark.parametrize("drive", [0.5, 300])
def test_wave_speed_matches_shooting_in_the_phase_plane(drive):
    def mismatch(speed):
        def slope(phi, p):
            return (32 * phi * (1 - phi) * (1 - 2 * phi) + 30 * drive * (phi * (1 - phi)) ** 2) / (
                2 * p
            ) - speed / 2

        root, start = np.sqrt(speed**2 + 256), 1e-7
        ends = ((start, (root - speed) / 4), (1 - start, (root + speed) / 4))
        left, right = (
            solve_ivp(slope, (x, 0.8), [rate * start], "LSODA", rtol=1e-10, atol=1e-14).y[0, -1]
            for x, rate in ends
        )
        return left - right

    guess = float(wave_speed(drive))
    assert brentq(mismatch, 0.9 * guess, 1.1 * guess) == pytest.approx(guess, rel=1e-6)


def test_presets_have_the_papers_drives():
    drives = [Parameters.preset(name).drive for name in ("freshwater", "marine-submerged", "marine-buried")]
    assert drives == pytest.approx([12.1685, 1.87, 9.34], rel=1e-3)


def test_faradays_rate_and_the_papers_slower_beta():
    speed, buried = float(speed_from_current(0.020)), Parameters.preset("marine-buried")
    assert speed * YEAR == pytest.approx(0.023e-3, rel=0.02)
    assert current_from_speed(speed) == pytest.approx(0.020)
    assert buried.with_front_speed(speed).front_speed / speed == pytest.approx(1)
    assert buried.with_front_speed(speed, "paper").front_speed / speed == pytest.approx(0.756, abs=0.002)


@pytest.mark.parametrize(
    ("name", "less", "more"), [("Km", 54, -25), ("b", 54, -25), ("Y", -39, 30), ("N", -39, 30)]
)
def test_front_speed_responds_to_half_changes(name, less, more):
    base = Parameters()
    changed = [replace(base, **{name: f * getattr(base, name)}).front_speed for f in (0.5, 1.5)]
    assert 100 * (np.array(changed) / base.front_speed - 1) == pytest.approx([less, more], abs=1)


def test_clock_integrates_a_factor_and_inverts():
    clock = Clock.from_factor([0, 10, 10, 20], [0, 0, 2, 2])
    assert clock([5, 15, 30]) == pytest.approx([0, 10, 40])
    assert clock.time_of([0, 10, 40]) == pytest.approx([0, 15, 30])
    assert Clock.from_factor([0, 1], [1, 0]).time_of(1.0) == np.inf
