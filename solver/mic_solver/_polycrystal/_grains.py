"""Poisson–Voronoi grains, each with its own factor on the mobility."""

import math

import numpy as np
from scipy.spatial import KDTree

from .._common import Array
from .._field._grid import Grid

# Centres are drawn this many grain sizes beyond the block, so that its faces cut through ordinary grains.
_OVERHANG = 2.0
_NODES_AT_ONCE = 200_000


class Grains:
    """Grains from depth 0 to ``depth`` under a face of ``width``, in any one unit of length.

    Each layer has its own random stream, so a deeper block has the same grains near its face.
    """

    def __init__(
        self, dimension: int, size: float, width: float, depth: float, factors: tuple[float, float], seed: int
    ) -> None:
        mean_volume = math.pi / 4 if dimension == 2 else math.pi / 6
        span = width / size + 2 * _OVERHANG
        centres, drawn = [], []
        for layer in range(math.ceil(depth / size + 2 * _OVERHANG)):
            random = np.random.default_rng([seed, layer])
            count = random.poisson(span ** (dimension - 1) / mean_volume)
            places = random.random((count, dimension)) * [1, *[span] * (dimension - 1)]
            places[:, 0] += layer
            centres.append(size * (places - _OVERHANG))
            drawn.append(random.uniform(*factors, count))
        self.centres, self.factors = np.concatenate(centres), np.concatenate(drawn)
        self._tree = KDTree(self.centres)

    def on_grid(self, grid: Grid, surface: float) -> Array:
        """Nodal factors, with the face at x = ``surface``. Before it, the grains at the face carry on.

        A node near a boundary takes the harmonic mean over its cell, as the time to cross the cell does.
        """
        factors = np.empty(grid.size)
        for start in range(0, grid.size, _NODES_AT_ONCE):
            nodes = np.arange(start, min(start + _NODES_AT_ONCE, grid.size))
            points = grid.points(nodes)
            points[:, 0] = np.maximum(points[:, 0] - surface, 0.0)
            factors[nodes] = self._cell_means(points, grid.spacing)
        return factors

    def _cell_means(self, points: Array, spacing: float) -> Array:
        """Between the two nearest grains, by the distance to the plane that parts them."""
        distances, pairs = self._tree.query(points, k=2)
        separation = np.linalg.norm(self.centres[pairs[:, 0]] - self.centres[pairs[:, 1]], axis=1)
        inside = (distances[:, 1] ** 2 - distances[:, 0] ** 2) / (2 * separation)
        share = np.minimum(0.5 + inside / spacing, 1.0)
        return 1 / (share / self.factors[pairs[:, 0]] + (1 - share) / self.factors[pairs[:, 1]])
