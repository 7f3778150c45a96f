"""Summaries of censored lives."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from mic_solver._common import YEAR, Array

from ..study._physical import Life

_QUANTILES = {"q05_yr": 0.05, "median_yr": 0.5, "q95_yr": 0.95}


def statistics(times: Array, options: Life) -> dict[str, float | None]:
    """A quantile beyond the horizon is None. ``probability_error`` is one standard error of sampling."""
    ordered, size = np.sort(times), len(times)
    found: dict[str, float | None] = {}
    for name, level in _QUANTILES.items():
        time = float(ordered[min(int(level * size), size - 1)])
        found[name] = time / YEAR if time <= options.horizon else None
    failures, reached = np.searchsorted(
        ordered, [options.design_life, options.horizon], side="right"
    ).tolist()
    return found | {
        "probability": failures / size,
        "probability_error": float(sampling_error(failures / size, size)),
        "censored_share": 1 - reached / size,
    }


def sampling_error(probability: Any, size: float) -> Array:
    """Binomial, and never zero: seeing no failure does not make one impossible."""
    adjusted = (probability * size + 1) / (size + 2)
    return np.sqrt(adjusted * (1 - adjusted) / (size + 2))


def years_of(options: Life) -> Array:
    return np.arange(np.floor(options.horizon / YEAR + 1e-9) + 1)


def cumulative(times: Array, years: Array) -> Array:
    return np.searchsorted(np.sort(times), years * YEAR, side="right") / len(times)


def probability_table(event: str, years: Array, probability: Array, error: Array) -> dict[str, Any]:
    """``annual_probability`` is that of failing in the year before, having lasted until then."""
    before = np.append(0.0, probability[:-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        annual = (probability - before) / (1 - before)
    return {
        "event": np.full(len(years), event),
        "time_yr": years,
        "probability": probability,
        "probability_error": error,
        "reliability_index": -ndtri(probability),
        "annual_probability": annual,
        "annual_reliability_index": -ndtri(annual),
    }


def nested(by_event: dict[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for event, value in by_event.items():
        *branches, leaf = event.split(".")
        node = tree
        for branch in branches:
            node = node.setdefault(branch, {})
        node[leaf] = value
    return tree


def by_event(tree: dict[str, Any], prefix: str = "") -> dict[str, dict[str, Any]]:
    """The inverse of ``nested``, for a tree of statistics."""
    if "median_yr" in tree:
        return {prefix: tree}
    branches = (by_event(node, f"{prefix}.{name}".lstrip(".")) for name, node in tree.items())
    return {event: stats for branch in branches for event, stats in branch.items()}
