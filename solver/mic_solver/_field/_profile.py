"""The travelling wave φ = P(s), which turns the steep phase field into a smooth, distance-like s."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.special import expit, logit

from .._common import Array, SolverError
from .._potentials import h
from .._wave import wave_speed

_FAR_LOGIT = 60.0
_TABLE_SIZE = 1024


class Profile:
    """The flat front at one drive, with φ = ½ at s = 0 and the metal at s > 0."""

    def __init__(self, drive: float) -> None:
        self.drive = drive
        self.speed = float(wave_speed(drive))
        self._logits, self._slopes, self._distances = _integrate_wave(drive, self.speed)

    def phi(self, distance: ArrayLike) -> Array:
        return expit(np.interp(np.asarray(distance), self._distances, self._logits))

    def distance(self, phi: float) -> float:
        return float(self.distance_of_logit(logit(phi)))

    def distance_of_logit(self, logits: ArrayLike) -> Array:
        return np.interp(np.asarray(logits), self._logits, self._distances)

    def table(self, low: float, high: float) -> Array:
        """Columns P″/P′, h′(P)/P′ and h(P), at evenly spaced s from ``low`` to ``high``."""
        distance = np.linspace(low, high, _TABLE_SIZE)
        phi, slope = self.phi(distance), np.interp(distance, self._distances, self._slopes)
        bend = (_force(phi, self.drive) / slope - self.speed) / 2
        return np.column_stack([bend, 30 * phi * (1 - phi) / slope, h.py_func(phi)])


def _force(phi: Array, drive: float) -> Array:
    """(g′ + Δh′) / φ(1 − φ)."""
    return 32 * (1 - 2 * phi) + 30 * drive * phi * (1 - phi)


@lru_cache(maxsize=16)
def _integrate_wave(drive: float, speed: float) -> tuple[Array, Array, Array]:
    """ψ = logit φ, its slope u = dψ/ds, and s. Each tail is integrated inwards, the stable direction."""

    def rates(psi: float, state: Array) -> list[Array]:
        phi, slope = expit(psi), state[0]
        return [(_force(phi, drive) / slope - speed) / 2 - (1 - 2 * phi) * slope, 1 / slope]

    halves = []
    for side in (-1, 1):
        logits = side * _FAR_LOGIT * np.linspace(1, 0, 1500) ** 2
        tail_slope = (np.hypot(speed, 16) + side * speed) / 4
        path = solve_ivp(
            rates, (logits[0], 0), [tail_slope, 0], "LSODA", t_eval=logits, rtol=1e-8, atol=1e-10
        )
        if not path.success:
            raise SolverError(f"the front's profile could not be found at drive {drive:g}")
        halves.append(np.array([logits, path.y[0], path.y[1] - path.y[1, -1]]))
    logits, slopes, distances = np.hstack([halves[0][:, :-1], halves[1][:, ::-1]])
    return logits, slopes, distances
