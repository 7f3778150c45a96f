"""A Gaussian process that scikit-learn fits, and that predicts from plain arrays without it."""

import warnings
from dataclasses import dataclass

import numpy as np

from mic_solver._common import Array

from .._files import Arrays

_ROWS_AT_ONCE = 2048
_MOST_ROWS_TO_TUNE = 400


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """All outputs share one Matérn 5/2 kernel, so a whole curve costs about as much as one number."""

    centre: Array
    length_scales: Array
    points: Array  # training features, in length scales from the centre
    weights: Array  # (point, output)
    offset: Array
    whitener: Array  # the inverse Cholesky factor of the correlation matrix
    nugget: Array
    spread: Array  # for each output, the sd far from all data

    @classmethod
    def fit(cls, features: Array, targets: Array, *, noise: Array | None = None) -> "GaussianProcess":
        """``targets`` is (n, outputs). ``noise`` adds a known variance to each row."""
        from scipy.linalg import cholesky, solve_triangular

        centre, width = features.mean(axis=0), np.ptp(features, axis=0)
        width = np.where(width > 1e-9 * np.abs(centre) + 1e-300, width, np.inf)
        offset, scale = targets.mean(axis=0), targets.std(axis=0) + 1e-300
        known = np.zeros(len(targets)) if noise is None else noise / scale.max() ** 2
        lengths, amplitude, floor = _tune((features - centre) / width, (targets - offset) / scale, known)
        points = (features - centre) / (width * lengths)
        correlation = _matern(points, points) + np.diag((floor + known) / amplitude)
        whitener = solve_triangular(cholesky(correlation, lower=True), np.eye(len(points)), lower=True)
        weights = whitener.T @ (whitener @ (targets - offset))
        # Maximum likelihood is overconfident where the output is rough, so leave-one-out errors set it.
        scores = np.abs(weights) / np.linalg.norm(whitener, axis=0)[:, None]
        spread = np.maximum(np.quantile(scores, 0.96, axis=0) / 1.96, np.sqrt((scores**2).mean(axis=0)))
        return cls(
            centre, width * lengths, points, weights, offset, whitener, np.array(floor / amplitude), spread
        )

    def mean(self, features: Array) -> Array:
        return (
            np.concatenate([self._correlation(rows) @ self.weights for rows in _chunks(features)])
            + self.offset
        )

    def sd(self, features: Array) -> Array:
        explained = [
            np.square(self._correlation(rows) @ self.whitener.T).sum(axis=1) for rows in _chunks(features)
        ]
        return np.sqrt(np.maximum(1 - np.concatenate(explained), 0) + self.nugget)[:, None] * self.spread

    def to_arrays(self) -> Arrays:
        return dict(vars(self))

    def _correlation(self, features: Array) -> Array:
        return _matern((features - self.centre) / self.length_scales, self.points)


def _chunks(features: Array) -> list[Array]:
    return [
        features[start : start + _ROWS_AT_ONCE] for start in range(0, max(len(features), 1), _ROWS_AT_ONCE)
    ]


def _matern(left: Array, right: Array) -> Array:
    squares = np.square(left).sum(axis=1)[:, None] + np.square(right).sum(axis=1) - 2 * left @ right.T
    distance = np.sqrt(5 * np.maximum(squares, 0))
    return (1 + distance * (1 + distance / 3)) * np.exp(-distance)


def _tune(features: Array, targets: Array, noise: Array) -> tuple[Array, float, float]:
    """Length scales, amplitude and noise floor of greatest marginal likelihood."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    rows = slice(_MOST_ROWS_TO_TUNE)
    columns = np.unique(np.linspace(0, targets.shape[1] - 1, 4).round().astype(int))
    kernel = kernels.ConstantKernel(1.0, (1e-2, 1e4)) * kernels.Matern(
        np.ones(features.shape[1]), (3e-2, 1e3), nu=2.5
    ) + kernels.WhiteKernel(1e-4, (1e-7, 1.0))
    with warnings.catch_warnings():
        # An input without effect runs to the bound of its length scale; held-out runs judge the fit.
        warnings.simplefilter("ignore", ConvergenceWarning)
        regressor = GaussianProcessRegressor(kernel, alpha=noise[rows] + 1e-10)
        tuned = regressor.fit(features[rows], targets[rows][:, columns]).kernel_
    return np.atleast_1d(tuned.k1.k2.length_scale), tuned.k1.k1.constant_value, tuned.k2.noise_level
