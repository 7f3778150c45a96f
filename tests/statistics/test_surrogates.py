from pathlib import Path

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

import mic_uq
from mic_solver import Parameters, simulate_coupon
from mic_uq import DepthSurrogate, LogUniform, ResultWarning, Surrogate, Uniform, sample, train_surrogate
from mic_uq.surrogates._process import GaussianProcess

STUDIES = Path(__file__).parents[2] / "studies"
INPUTS = {"a": Uniform(0, 2), "b": LogUniform(1, 100)}


def smooth(x):
    return np.column_stack([2 + np.sin(x["a"]) * np.log(x["b"]), 1 + x["a"] ** 2])


def test_predicts_like_scikit_learn():
    rng = np.random.default_rng(0)
    features, new = rng.uniform(size=(40, 2)), rng.uniform(size=(9, 2))
    targets = np.sin(4 * features[:, :1]) + features[:, 1:]
    ours = GaussianProcess.fit(features, targets)
    theirs = GaussianProcessRegressor(
        Matern(ours.length_scales, nu=2.5), alpha=float(ours.nugget), optimizer=None, normalize_y=True
    )
    assert ours.mean(new)[:, 0] == pytest.approx(theirs.fit(features, targets).predict(new), abs=1e-4)


def test_a_users_model_is_learned_saved_and_guarded(tmp_path):
    train_surrogate(smooth, INPUTS, samples=64).save(tmp_path / "model.npz")
    surrogate, fresh = Surrogate.load(tmp_path / "model.npz"), sample(INPUTS, 50, method="lhs", seed=9)
    assert surrogate(fresh) == pytest.approx(smooth(fresh), rel=0.02)
    with pytest.warns(ResultWarning, match="a lies outside"):
        assert surrogate.predict({"a": [1, 3], "b": 10}).outside.tolist() == [False, True]


def test_a_poor_surrogate_says_so():
    with pytest.warns(ResultWarning) as caught:
        train_surrogate(lambda x: 2 + np.sin(40 * x["a"]), INPUTS, samples=16)
    assert "held-out error" in str(caught[0].message)


def test_depth_surrogate_on_fresh_runs_at_other_times(tmp_path):
    scores = mic_uq.run_study(STUDIES / "coupon-sensitivity.toml", tmp_path, stage="train")["surrogate"]
    assert scores["error_q95"] < 0.01 and scores["coverage"] >= 0.9 and scores["median_half_width"] < 0.01

    times = np.array([2, 11, 47, 123, 150]) * 86400.0
    surrogate = DepthSurrogate.load(tmp_path / "surrogates" / "depth.npz").at(times)
    fresh = sample(
        {name: LogUniform(*bounds) for name, bounds in surrogate.ranges.items()}, 100, method="lhs", seed=7
    )
    rows = [Parameters(**{name: column[i] for name, column in fresh.items()}) for i in range(100)]
    actual = np.array(
        [simulate_coupon(row, times, electrolyte=0.02, boundary="closed").depth for row in rows]
    )
    prediction = surrogate.predict(fresh)
    assert np.quantile(np.abs(prediction.median / actual - 1), 0.95) < 0.01
    assert np.mean((prediction.low <= actual) & (actual <= prediction.high)) >= 0.9
    assert np.median((prediction.high - prediction.low) / 2 / actual) < 0.01
