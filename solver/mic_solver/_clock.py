"""A mobility that varies in time, held as its integral."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._common import YEAR, Array


@dataclass(frozen=True, eq=False)
class Clock:
    """T(t), the time for which an unhindered front would have moved: the mobility is L0·T′(t).

    T is linear between the knots ``times`` (s) and keeps its last slope beyond them. The solvers step in
    T, so a jump or a singularity in T′ costs no accuracy.
    """

    times: Array
    elapsed: Array

    def __post_init__(self) -> None:
        times, elapsed = np.array(self.times, dtype=float), np.array(self.elapsed, dtype=float)
        if times.ndim != 1 or times.shape != elapsed.shape or len(times) < 2:
            raise ValueError("a clock needs two or more times, and one elapsed value for each")
        if not (np.isfinite(times).all() and np.isfinite(elapsed).all()):
            raise ValueError("a clock's times and elapsed values must be finite")
        if times[0] != 0 or elapsed[0] != 0 or (np.diff(times) <= 0).any() or (np.diff(elapsed) < 0).any():
            raise ValueError("a clock starts at (0, 0), its times increase, and it never runs backwards")
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "elapsed", elapsed)

    @classmethod
    def constant(cls) -> Clock:
        """T = t."""
        return cls(np.array([0.0, YEAR]), np.array([0.0, YEAR]))

    @classmethod
    def lag(cls, delay: float) -> Clock:
        """T = max(t − delay, 0)."""
        if delay == 0:
            return cls.constant()
        return cls(np.array([0.0, delay, delay + YEAR]), np.array([0.0, 0.0, YEAR]))

    @classmethod
    def power(cls, exponent: float) -> Clock:
        """T = 1 yr·(t / 1 yr)^exponent, tabulated from one second to a thousand years."""
        if not exponent > 0:
            raise ValueError(f"the exponent must be greater than zero, not {exponent:g}")
        times = np.concatenate([[0.0], np.geomspace(1.0, 1000 * YEAR, 2000)])
        return cls(times, YEAR * (times / YEAR) ** exponent)

    @classmethod
    def from_factor(cls, times: ArrayLike, factor: ArrayLike) -> Clock:
        """From the factor on L0 at ``times``, by the trapezoidal rule. The last factor holds afterwards.

        Give a time twice for a jump.
        """
        times, factor = np.asarray(times, dtype=float), np.asarray(factor, dtype=float)
        if times.ndim != 1 or times.shape != factor.shape or not len(times) or (factor < 0).any():
            raise ValueError("give one factor, zero or more, for each time")
        times, factor = np.append(times, times[-1] + YEAR), np.append(factor, factor[-1])
        elapsed = np.append(0.0, np.cumsum(np.diff(times) * (factor[1:] + factor[:-1]) / 2))
        distinct = np.append(True, np.diff(times) != 0)
        return cls(times[distinct], elapsed[distinct])

    def __call__(self, time: ArrayLike) -> Array:
        time = np.asarray(time, dtype=float)
        beyond = np.maximum(time - self.times[-1], 0.0) * self._last_slope
        return np.interp(time, self.times, self.elapsed) + beyond

    def time_of(self, elapsed: ArrayLike) -> Array:
        """The first time at which T reaches ``elapsed``; infinite if it never does."""
        elapsed = np.asarray(elapsed, dtype=float)
        right = np.clip(np.searchsorted(self.elapsed, elapsed), 1, len(self.times) - 1)
        slope = (np.diff(self.elapsed) / np.diff(self.times))[right - 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            time = self.times[right - 1] + (elapsed - self.elapsed[right - 1]) / slope
        return np.where(elapsed <= 0, 0.0, time)

    @property
    def _last_slope(self) -> float:
        return (self.elapsed[-1] - self.elapsed[-2]) / (self.times[-1] - self.times[-2])
