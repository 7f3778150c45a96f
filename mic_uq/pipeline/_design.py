"""The design stage."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from mic_solver._common import YEAR
from mic_solver._protection._design import design_check

from .._errors import InputError, suggest
from ..life._answer import chance
from ..life._design import Search, events_for, layout
from ..life._inspection import Update
from ..life._model import rates_of
from ..life._outcomes import ANODES_SPENT
from ..models._inputs import medians
from ..models._monopile import monopile_of, points_of
from ..sampling._designs import Values
from ..study._schema import Design, Inspection
from ..study._study import Study
from ._context import Context
from ._inspection import findings_of
from ._result import StageResult, stacked
from ._saved_life import SavedLife

_GOALS = {
    "anodes_spent": "spent anodes",
    "protection_lost": "lost protection",
    "depth": "a pit at the depth limit",
    "crack": "a crack",
}


def design_events(study: Study) -> list[str]:
    options, rates = study.section(Design), rates_of(study)
    points = list(points_of(study, monopile_of(study, medians(study))))
    with study.at("[design]"):
        if options.point not in (*points, "all"):
            raise InputError(f"unknown point {options.point!r}; {suggest(options.point, [*points, 'all'])}")
        if options.rate not in (None, *rates):
            raise InputError(f"[life] does not compute the {options.rate} rate; set its rate to match")
    return events_for(
        options.limit,
        (options.rate,) if options.rate else rates,
        points if options.point == "all" else [options.point],
    )


def design(context: Context) -> StageResult:
    study, options, life = context.study, context.study.section(Design), SavedLife(context.earlier("life"))
    search = Search(
        lambda settings: life.model(study.with_settings(settings, "[design]")),
        design_events(study),
        options.probability,
    )
    count, heights = search.fewest_anodes(None), None
    movable = options.ring_heights and not search.base._levels and options.limit != ANODES_SPENT
    if (
        movable
        and count != 0
        and (better := search.best_heights(max(count - 1, 1) if count else search.most_anodes))
    ):
        fewer = search.fewest_anodes(better, count)
        if fewer is not None or count is None:
            count, heights = fewer, better
    shown = search.most_anodes if count is None else count
    model, found = search.variant(layout(shown, heights)), search.with_anodes(shown, heights)
    criterion = search.base._fixed["submerged.protected_below"]
    summary: dict[str, Any] = {
        "events": search.events,
        "target": options.probability,
        "feasible": count is not None,
        "anodes_per_ring": count,
        "anode_mass_kg": None if count is None else count * model._pile.rings * model._pile.anode_mass,
        "ring_heights_m": model._pile.heights,
        "probability": found.probability,
        "probability_error": found.error,
        "one_fewer": search.with_anodes(count - 1, heights)._asdict() if count else None,
        "as_built": {"anodes_per_ring": search.base._pile.anodes_per_ring, **search.estimate({})._asdict()},
        "deterministic": asdict(design_check(search.base._pile, search.design_life, criterion))
        if criterion > model._pile.anode_potential
        else None,
    }
    summary["retrofit"] = _retrofit(study, search, summary["as_built"]["probability"])
    result = StageResult({"design": summary}, list(_sentences(search, options, summary, shown, heights)))
    if count is None:
        result.warnings.append(
            f"No number of anodes meets the design target. {_why_not(search, options, model)}"
        )
    if count is not None and any(
        search.is_marginal(search.with_anodes(n, heights)) for n in {count, max(count - 1, 0)}
    ):
        result.warnings.append(
            "The design is within sampling error of its target: one anode more a ring is the safe choice."
        )
    if count and options.point != "all" and heights:
        result.warnings.append(
            f"The ring heights serve point {options.point} alone. Check the others with `mic-uq query`, or "
            'design for point = "all".'
        )
    tried = sorted((n, own) for (n, rings), own in search.tried.items() if rings == heights)
    result.tables = {
        "design": stacked(
            {"anodes_per_ring": n, "probability": own.probability, "probability_error": own.error}
            for n, own in tried
        )
    }
    return result


def _retrofit(study: Study, search: Search, as_built: float) -> dict[str, Any]:
    """Of the pile as built; with surveys, of the pile as they found it."""
    samples: Values | None = None
    earliest = 0.0
    if study.describes("inspection"):
        findings, draws = findings_of(study)[0], search.base._draw(study.section(Inspection).samples)
        update, earliest = Update(search.base, draws, findings), max(finding.time for finding in findings)
        rates = [
            rate
            for rate in search.base._rates
            if any(e.startswith(rate) or e == ANODES_SPENT for e in search.events)
        ]
        rows = np.concatenate([update.chosen(rate, findings, 20_000 // len(rates))[0] for rate in rates])
        samples = {name: column[rows] for name, column in draws.items()}
        as_built = search.estimate({}, samples).probability
    needed = as_built > search.target
    latest = search.latest_retrofit(earliest, samples) if needed else None
    found = {"latest_year": latest[0], **latest[1]._asdict()} if latest else {"latest_year": None}
    return {"needed": needed, "uses_surveys": samples is not None, **found}


def _sentences(
    search: Search, options: Design, summary: dict[str, Any], count: int, heights: Any
) -> Iterator[str]:
    place = (
        ""
        if options.limit == ANODES_SPENT
        else " at any point"
        if options.point == "all"
        else f" at {options.point}"
    )
    goal = f"the probability of {_GOALS[options.limit]}{place} by year {search.design_life / YEAR:g}"
    reached = chance(summary["probability"], 1 / summary["probability_error"])
    rings = f", with rings at {', '.join(f'{height:.1f}' for height in heights)} m" if heights else ""
    if summary["feasible"]:
        yield (
            f"To keep {goal} within {options.probability:g}, fit {count} anodes a ring "
            f"({summary['anode_mass_kg'] / 1e3:.1f} t){rings}; it is then {reached}."
        )
    else:
        yield (
            f"No number of anodes keeps {goal} within {options.probability:g}: with {count} a ring, as many "
            f"as fit, it is {reached}."
        )
    retrofit = summary["retrofit"]
    if not retrofit["needed"]:
        yield "The pile as built meets that target without a retrofit."
    elif retrofit["latest_year"] is None:
        yield "No single replacement of the present anodes meets that target."
    else:
        yield (
            f"The pile as built meets it if its anodes are replaced in year {retrofit['latest_year']} at "
            "the latest."
        )


def _why_not(search: Search, options: Design, model: Any) -> str:
    pile, history = model._pile, model._nominal
    if options.limit == "protection_lost":
        point = max(
            (p for p in model._points if any(f".{p}." in e for e in search.events)),
            key=lambda p: history.potential[list(model._points).index(p), 0],
        )
        best = history.potential[list(model._points).index(point), 0]
        return (
            "The resistance of the water and the seabed, not of the anodes, then sets the potential: "
            f"{point} starts at {best:.2f} V, too close to its criterion or above it. Lower the current "
            "demand with a coating."
        )
    if options.limit == ANODES_SPENT:
        return (
            "The anodes that fit do not hold enough charge. Add rings, use larger anodes, or coat the pile."
        )
    floor = pile.exchange_current * 10 ** (
        (pile.anode_potential - pile.equilibrium_potential) / pile.tafel_slope
    )
    return (
        f"With a Tafel slope of {pile.tafel_slope:g} V a decade, the steel still corrodes at {floor:.1e} "
        f"A/m² at the anodes' own potential, and at up to {history.current[:, 0].max():.1e} A/m² on this "
        "pile, so anodes slow the dose but cannot stop it. Measure the slope and the exchange current, or "
        "lower the strain."
    )
