import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from mic_solver._protection import CondensedField, Monopile, condense

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"


@pytest.fixture(scope="session")
def field() -> CondensedField:
    return condense(Monopile())


@pytest.fixture(scope="session")
def resolved() -> SimpleNamespace:
    """The three-dimensional reference model."""
    return SimpleNamespace(**runpy.run_path(str(BENCHMARKS / "protection_sector.py")))


@pytest.fixture(scope="session")
def held_out() -> SimpleNamespace:
    """Families of sampled piles, and the measures of the batched model's error."""
    return SimpleNamespace(**runpy.run_path(str(BENCHMARKS / "protection_batch.py")))
