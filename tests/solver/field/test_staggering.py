"""Step control, with a made-up loading whose front has a closed form."""

from dataclasses import dataclass

import numpy as np
import pytest

from mic_solver import SolverError
from mic_solver._field._grid import Grid
from mic_solver._field._kernel import Mobility
from mic_solver._field._march import March
from mic_solver._field._phase import PhaseField

GRID, SPEED = Grid((90, 3), 0.2), 10.594


@dataclass
class GrowsWithDepth:
    """M = 1 + x/2 everywhere, with x the front's advance. Steps beyond ``longest`` do not converge."""

    advance: float = 0.0
    longest: float = np.inf

    @property
    def mobility(self):
        factor = 1 + self.advance / 2
        return Mobility(np.full(GRID.size, factor), np.zeros(GRID.size), factor)

    def following(self, field, band, duration):
        if duration > self.longest:
            raise SolverError("the mechanical equilibrium did not converge")
        return GrowsWithDepth(field.depths()[0] - 4, self.longest)


def error_at_the_end(loading, refinement=1.0):
    field = PhaseField.from_logit(GRID, 9.34, np.zeros(GRID.size))
    field.distance[:] = np.clip(GRID.points()[:, 0] - 4, field.equation.floor, field.equation.ceiling)
    march, end = March(field, loading=loading, refinement=refinement), 3 / SPEED
    while march.theta < end:
        march.step(end)
    return (march.field.depths()[0] - 4) / (2 * np.expm1(1.5)) - 1


def test_feedback_on_the_mobility_gives_exponential_growth():
    assert abs(error_at_the_end(GrowsWithDepth())) < 0.005
    assert abs(error_at_the_end(GrowsWithDepth(), refinement=3)) < 0.002


def test_a_solve_that_fails_is_retried_with_a_shorter_step():
    assert abs(error_at_the_end(GrowsWithDepth(longest=0.002))) < 0.005


def test_a_solve_that_keeps_failing_raises_with_its_reason():
    with pytest.raises(SolverError, match=r"equilibrium did not converge.*shorter steps"):
        error_at_the_end(GrowsWithDepth(longest=0.0))
