"""A life assessment: its numbers, its doubts, and both in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mic_solver._common import YEAR

from ..study._physical import Life
from ._model import ANODES_SPENT, LifeModel, Outcomes
from ._statistics import by_event, nested, statistics

_RATES = {
    "current": "At the rate that the corrosion current gives",
    "calibrated": "At the rate calibrated on the measurements",
}


@dataclass(frozen=True, eq=False)
class LifeAnswer:
    """``life`` is the object of that name in ``summary.json``; ``sentences`` say its main points."""

    life: dict[str, Any]
    sentences: tuple[str, ...]
    warnings: tuple[str, ...]


def assess(model: LifeModel) -> tuple[LifeAnswer, Outcomes]:
    options = model._options
    outcomes = model._outcomes(model._draw(options.samples))
    table = {event: statistics(times, options) for event, times in outcomes.times.items()}
    for (event, kind), flagged in outcomes.flags.items():
        table[event][f"{kind}_share"] = float(np.mean(flagged))
    notes = [*model._nominal.warnings, *_doubts(model, outcomes)]
    return LifeAnswer(
        nested(table), tuple(in_words(nested(table), options, options.samples)), tuple(notes)
    ), outcomes


def _doubts(model: LifeModel, outcomes: Outcomes) -> Iterator[str]:
    for sentence, count in outcomes.complaints.items():
        yield f"{sentence} ({count} cases in {model._options.samples} samples.)"
    for name, levels in model._levels.items():
        yield (
            f"Each {name} needs its own field solve, so it takes only {len(levels)} values and its tails "
            "are cut."
        )


def in_words(life: dict[str, Any], options: Life, samples: float) -> Iterator[str]:
    table = by_event(life)
    rates = [rate for rate in life if rate != ANODES_SPENT]
    if table[ANODES_SPENT]["q95_yr"] == 0:
        yield "The pile has no anodes, so it corrodes freely from the start."
    else:
        yield f"The anodes are spent {_outlook(table[ANODES_SPENT], options, samples)}."
        lost = {point: limits["protection_lost"] for point, limits in life[rates[0]].items()}
        yield (
            "Protection is lost "
            f"{', '.join(f'at {point} {_when(stats, options)}' for point, stats in lost.items())}."
        )
    for rate in rates:
        cracks = any(limits["crack"]["censored_share"] < 1 for limits in life[rate].values())
        limit, verb = ("crack", "turns into a crack") if cracks else ("depth", "reaches the depth limit")
        urgency = {
            p: (-own[limit]["probability"], own[limit]["median_yr"] or np.inf)
            for p, own in life[rate].items()
        }
        worst = min(urgency, key=urgency.__getitem__)
        stats = life[rate][worst][limit]
        yield (
            f"{_RATES[rate]}, a pit at the worst point, {worst}, {verb} {_outlook(stats, options, samples)}."
        )


def _when(stats: dict[str, Any], options: Life) -> str:
    if stats["median_yr"] is None:
        return f"later than the horizon of {options.horizon / YEAR:g} years"
    return "from the start" if stats["median_yr"] == 0 else f"after {years(stats['median_yr'])} years"


def _outlook(stats: dict[str, Any], options: Life, samples: float) -> str:
    low, high = (
        years(stats[q]) if stats[q] is not None else f"over {options.horizon / YEAR:g}"
        for q in ("q05_yr", "q95_yr")
    )
    interval = "" if stats["q05_yr"] is None else f" (90% interval {low} to {high})"
    by = f"by year {options.design_life / YEAR:g}"
    return (
        f"{_when(stats, options)}{interval}; the probability {by} is {chance(stats['probability'], samples)}"
    )


def years(value: float) -> str:
    return f"{value:.1f}" if value >= 1 or value == 0 else f"{value:.2g}"


def chance(probability: float, samples: float) -> str:
    """With no failure among the samples, three of them is the 95% bound."""
    bound = min(3 / samples, 1)
    if probability in (0, 1):
        digits = max(0, int(-np.log10(bound * 100)) + 1)
        return f"under {bound:.{digits}%}" if probability == 0 else f"over {1 - bound:.{digits}%}"
    if probability < 0.001:
        return f"{probability:.1e}"
    return (
        f"{probability:.0%}"
        if 0.095 <= probability <= 0.99
        else f"{probability:.1%}"
        if probability < 0.999
        else "over 99.9%"
    )
