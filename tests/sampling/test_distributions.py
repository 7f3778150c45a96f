import numpy as np
import pytest
from scipy import stats

from mic_uq import InputError, LogNormal, LogUniform, Normal, Triangular, Uniform, sample

PAIRS = [
    (Uniform(-1, 3), stats.uniform(-1, 4)),
    (LogUniform(1e-13, 1e-11), stats.loguniform(1e-13, 1e-11)),
    (Normal(2, 0.5), stats.norm(2, 0.5)),
    (Normal(2, 0.5, 1, 2.5), stats.truncnorm(-2, 1, 2, 0.5)),
    (Normal(0, 1, 6, 7), stats.truncnorm(6, 7)),
    (LogNormal(3, 0.4), stats.lognorm(0.4, scale=3)),
    (Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (Triangular(1, 1, 5), stats.triang(0, 1, 4)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_agrees_with_scipy(ours, theirs):
    levels = np.linspace(0.001, 0.999, 41)
    values = theirs.ppf(levels)
    np.testing.assert_allclose(ours.ppf(levels), values, rtol=1e-7)
    np.testing.assert_allclose(ours.cdf(values), levels, rtol=1e-6)
    np.testing.assert_allclose(ours.logpdf(values), theirs.logpdf(values), atol=1e-7)


@pytest.mark.parametrize(
    "make",
    [lambda: Uniform(2, 1), lambda: LogUniform(0, 1), lambda: Normal(0, 0), lambda: Triangular(0, 2, 1)],
)
def test_impossible_distributions_are_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_designs_fill_every_stratum(method):
    design = sample({"x": Uniform(0, 64), "y": Normal(0, 1)}, 64, method=method, seed=0)
    assert sorted(design["x"].astype(int)) == list(range(64))


@pytest.mark.parametrize("method", ["sobol", "morris", "random"])
def test_a_larger_design_starts_with_the_smaller_even_for_seed_zero(method):
    inputs = {"x": Normal(0, 1), "y": LogNormal(1, 1)}
    small, large = (sample(inputs, size, method=method, seed=0) for size in (8, 16))
    assert np.isfinite(large["x"]).all() and np.abs(large["x"]).max() < 5
    np.testing.assert_array_equal(large["y"][: len(small["y"])], small["y"])
