import numpy as np
import pytest

from mic_uq import Normal, ResultWarning, RunError, failure_probability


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
