import numpy as np
import pytest

from mic_uq import InputError, Normal, ResultWarning, RunError, failure_probability, train_surrogate


def normals(count):
    return {f"x{i + 1}": Normal(0, 1) for i in range(count)}


@pytest.mark.parametrize(
    ("limit_state", "count", "exact"),
    [
        (lambda x: 2.5 - (x["x1"] + x["x2"]) / 2**0.5 + 0.1 * (x["x1"] - x["x2"]) ** 2, 2, 4.2073e-3),
        (lambda x: np.maximum(x["x1"] ** 2 - 8 * x["x2"] + 16, -16 * x["x1"] + x["x2"] + 32), 2, 4.1486e-5),
        (lambda x: 5 * 10**0.5 - sum(x.values()), 10, 2.8665e-7),
    ],
)
def test_known_probabilities_lie_within_an_honest_error(limit_state, count, exact):
    results = [failure_probability(limit_state, normals(count), seed=seed) for seed in range(1, 21)]
    scores = np.array([(result.probability - exact) / result.error for result in results])
    assert abs(scores[0]) < 2
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.5
    assert max(result.error for result in results) < 0.15 * exact


def test_finding_no_failure_is_not_a_proof():
    with pytest.warns(ResultWarning, match="no failure was found"):
        assert failure_probability(lambda x: np.maximum(x["x1"], 1), normals(1)).error > 0


def test_an_undefined_limit_state_gives_no_number():
    with pytest.raises(RunError, match="NaN"):
        failure_probability(lambda x: np.where(x["x1"] > 3, np.nan, 4 - x["x1"]), normals(1))


def test_true_and_false_are_no_margin():
    with pytest.raises(InputError, match="margin"):
        failure_probability(lambda x: x["x1"] > 3, normals(1))


def test_a_probability_from_an_extrapolated_surrogate_says_so_once():
    surrogate = train_surrogate(lambda x: 14 - x["x1"], normals(1), samples=16, held_out=8)
    with pytest.warns(ResultWarning) as caught:
        result = failure_probability(lambda x: surrogate(x) - 10, normals(1), samples=200)
    assert sum("training range" in str(warning.message) for warning in caught) == 1
    assert "training range" in result.warnings[-1]
