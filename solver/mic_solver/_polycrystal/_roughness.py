"""When a rough front holds a crack."""

import numpy as np

from .._common import Array


def sharpest_defect(depths: Array, spacing: float) -> float:
    """The largest ratio of depth to half-width among the defects of a 2D front.

    The median depth stands for the surface. A defect is a stretch that lies deeper, and its mouth is where it
    meets that level. A defect at a side is half of one that the plane of symmetry cuts in two.
    """
    below = depths - np.median(depths)
    edges = np.flatnonzero(np.diff(np.concatenate([[False], below > 0, [False]])))
    ratios = [
        below[start:end].max() / (spacing * _half_width(below, start, end))
        for start, end in edges.reshape(-1, 2)
    ]
    return float(max(ratios, default=0.0))


def _half_width(below: Array, start: int, end: int) -> float:
    """In grid spacings, and one at least: nothing narrower is resolved."""
    at_start, at_end = start == 0, end == len(below)
    left = 0.0 if at_start else below[start] / (below[start] - below[start - 1])
    right = 0.0 if at_end else below[end - 1] / (below[end - 1] - below[end])
    width = end - 1 - start + left + right
    return max(width if at_start or at_end else width / 2, 1.0)
