import numpy as np
import pytest

from mic_uq import InputError, Normal, ResultWarning, Uniform, morris_effects, sobol_indices

INPUTS = {name: Uniform(-np.pi, np.pi) for name in ("x1", "x2", "x3")}


def ishigami(x):
    return np.sin(x["x1"]) * (1 + 0.1 * x["x3"] ** 4) + 7 * np.sin(x["x2"]) ** 2


def test_ishigami_indices():
    result = sobol_indices(ishigami, INPUTS, samples=8192, second_order=True)
    assert np.ravel(list(result.S1.values())) == pytest.approx([0.31391, 0.44241, 0], abs=0.02)
    assert np.ravel(list(result.ST.values())) == pytest.approx([0.55759, 0.44241, 0.24368], abs=0.02)
    assert result.S2["x1", "x3"] == pytest.approx(0.24368, abs=0.02)
    assert result.converged and result.runs == 8192 * 8


def test_ishigami_morris():
    assert morris_effects(ishigami, INPUTS, trajectories=200).mu_star["x2"] == pytest.approx(7.875)


def test_morris_stays_finite_on_unbounded_inputs():
    result = morris_effects(lambda x: x["a"] + 3 * x["b"], {"a": Normal(0, 1), "b": Normal(20, 1, low=0)})
    assert result.mu_star["b"] / result.mu_star["a"] == pytest.approx(3)


def test_too_few_samples_are_said_aloud():
    with pytest.warns(ResultWarning, match="not converged"):
        assert not sobol_indices(ishigami, INPUTS, samples=32).converged


def test_a_constant_output_has_no_indices_and_spares_the_others():
    result = sobol_indices(lambda x: np.column_stack([0 * x["x1"], x["x1"]]), INPUTS, seed=0)
    assert np.isnan(result.ST["x1"][0]) and result.ST["x1"][1] == pytest.approx(1, abs=0.02)


def test_a_model_that_is_not_vectorised_is_explained():
    with pytest.raises(InputError, match="ParallelModel"):
        sobol_indices(lambda x: 1.0, INPUTS)
