"""The life stage."""

from typing import Any

import numpy as np

from mic_solver._common import YEAR

from .._files import under, with_prefix
from ..calibration._findings import extrapolation
from ..life._answer import assess
from ..life._model import LifeModel, carried_posterior, is_loaded
from ..life._pits import PitGrowth
from ..life._statistics import by_event, cumulative, probability_table, quantiles, sampling_error, years_of
from ..life._transfer import depletion_warnings, site_rates, transfer_warning
from ..study._physical import Life, Pit
from ..surrogates._pit import PitSurrogate
from ..surrogates._pit_training import TRAINING, fitted
from ._context import Context
from ._pit_surrogate import OTHER_READING, describe, known_runs, other_reading, settings_for
from ._result import StageResult, numeric, stacked
from ._saved_life import SavedLife

_ELL_FACTORS = (2 / 3, 1.5)
_MOST_FOR_VARIANTS = 20_000


def assess_life(context: Context) -> StageResult:
    study, options = context.study, context.study.section(Life)
    result = StageResult(details={"study": study.stored()})
    result.arrays = with_prefix("fields", under("fields", context.earlier("protection").arrays))
    calibration = context.earlier("calibrate") if study.describes("calibration") else None
    if calibration:
        result.arrays |= with_prefix(
            "posterior", carried_posterior(study, under("draws", calibration.arrays))
        )
    other = _add_pit_surrogate(context, result)
    model = SavedLife(result).model()
    answer, outcomes = assess(model)
    details: dict[str, Any] = {
        "design_life_yr": options.design_life / YEAR,
        "horizon_yr": options.horizon / YEAR,
        "samples": options.samples,
        "points_m": model._points,
        "loaded": is_loaded(study),
    }
    if is_loaded(study):
        details["crack_uncertainty"] = _crack_uncertainty(model, other)
    inherited = [*result.warnings, *depletion_warnings(model)]
    if calibration and "calibrated" in model._rates:
        details["site_rates"] = site_rates(model, under("draws", calibration.arrays))
        inherited += [transfer_warning(details["site_rates"]), *calibration.warnings]
        inherited += extrapolation(
            calibration.details["last_date"], options.design_life, "The calibrated life"
        )
    result.arrays |= with_prefix("fields", model._fields.to_arrays())
    result.details["inherited_warnings"] = inherited
    result.summary |= {"life": answer.life, "life_details": details}
    result.sentences, result.warnings = list(answer.sentences), [*answer.warnings, *inherited]
    years = years_of(options)
    curves = {event: cumulative(times, years) for event, times in outcomes.times.items()}
    result.tables["life"] = life_table(answer.life)
    result.tables["failure_probability"] = stacked(
        probability_table(e, years, p, sampling_error(p, options.samples)) for e, p in curves.items()
    )
    return result


def life_table(life: dict[str, Any]) -> dict[str, Any]:
    rows = by_event(life)
    columns = dict.fromkeys(name for row in rows.values() for name in row)
    return stacked({"event": event, **numeric(columns | row)} for event, row in rows.items())


def _add_pit_surrogate(context: Context, result: StageResult) -> PitSurrogate | None:
    """Saved even for a pit without load, so that a query can load it. Returns that of the other reading."""
    study, loaded = context.study, is_loaded(context.study)
    settings = settings_for(study)
    if study.describes("pit_training") or (loaded and not len(known_runs(context).of(settings, TRAINING))):
        context.earlier("pit_surrogate")
    table = known_runs(context)
    if not len(table.of(settings, TRAINING)):
        return None
    surrogate = fitted(table, settings)
    result.arrays |= with_prefix("pit", surrogate.to_arrays())
    if loaded:
        describe(surrogate, table, settings, result)
    return other_reading(study, table) if loaded else None


def _crack_uncertainty(model: LifeModel, other: PitSurrogate | None) -> dict[str, dict[str, Any]]:
    """Crack times under each source of doubt alone, and under other choices of the model."""
    options, surrogate = model._options, model._growth.surrogate
    samples = model._draw(min(options.samples, _MOST_FOR_VARIANTS))
    errors = {"surrogate_error": samples["surrogate_error"]}
    variants = {
        "all uncertainty": model._outcomes(samples),
        "inputs alone": model._outcomes(
            samples | {"surrogate_error": np.zeros_like(errors["surrogate_error"])}
        ),
        "surrogate alone": model._outcomes(errors),
    }
    growths = {
        f"ℓ = {factor * model._fixed['ell'] * 1e6:.3g} µm": PitGrowth(surrogate, factor)
        for factor in _ELL_FACTORS
    }
    if other:
        growths[f"{OTHER_READING[model._study.section(Pit).reading]} reading"] = PitGrowth(other)
    for name, growth in growths.items():
        variants[name] = LifeModel(model._study, model._posterior, model._fields, growth)._outcomes(samples)
    return {
        event: {
            name: quantiles(own.times[event], options)
            | {
                "probability": np.mean(own.times[event] <= options.design_life),
                "outside_range_share": own.outside[event].mean(),
            }
            for name, own in variants.items()
        }
        for event in model.events
        if event.endswith(".crack")
    }
