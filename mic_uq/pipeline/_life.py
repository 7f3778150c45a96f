"""The life stage, and the life model that it saves for queries."""

from typing import Any

from mic_solver._common import YEAR

from .._errors import InputError
from .._files import under, with_prefix
from ..calibration._findings import extrapolation
from ..life._answer import assess
from ..life._model import LifeModel, carried_posterior, rates_of
from ..life._pits import PitGrowth
from ..life._statistics import by_event, cumulative, probability_table, sampling_error, years_of
from ..life._transfer import depletion_warnings, site_rates, transfer_warning
from ..models._inputs import medians, nominal
from ..models._monopile import Fields, monopile_of, points_of
from ..study._physical import Life
from ..study._study import Study
from ._context import Context
from ._result import StageResult, numeric, stacked


def assess_life(context: Context) -> StageResult:
    study, options = context.study, context.study.section(Life)
    result = StageResult(details={"study": study.stored(), "inherited_warnings": []})
    result.arrays = with_prefix("fields", under("fields", context.earlier("protection").arrays))
    calibration = context.earlier("calibrate") if study.describes("calibration") else None
    if calibration:
        result.arrays |= with_prefix(
            "posterior", carried_posterior(study, under("draws", calibration.arrays))
        )
    model = saved_model(result)
    answer, outcomes = assess(model)
    result.arrays |= with_prefix("fields", model._fields.to_arrays())
    details: dict[str, Any] = {
        "design_life_yr": options.design_life / YEAR,
        "horizon_yr": options.horizon / YEAR,
        "samples": options.samples,
        "points_m": model._points,
    }
    inherited = list(depletion_warnings(model))
    if calibration and "calibrated" in model._rates:
        details["site_rates"] = site_rates(model, under("draws", calibration.arrays))
        inherited += [transfer_warning(details["site_rates"]), *calibration.warnings]
        inherited += extrapolation(
            calibration.details["last_date"], options.design_life, "The calibrated life"
        )
    result.details["inherited_warnings"] = inherited
    result.summary = {"life": answer.life, "life_details": details}
    result.sentences, result.warnings = list(answer.sentences), [*inherited, *answer.warnings]
    years = years_of(options)
    curves = {event: cumulative(times, years) for event, times in outcomes.times.items()}
    result.tables = {
        "life": life_table(answer.life),
        "failure_probability": stacked(
            probability_table(e, years, p, sampling_error(p, options.samples)) for e, p in curves.items()
        ),
    }
    return result


def check_structure(study: Study) -> None:
    options = study.section(Life)
    for values in (nominal(study), medians(study)):
        points_of(study, monopile_of(study, values))
    rates_of(study)
    with study.at("[life]"):
        if options.design_life > options.horizon:
            raise InputError("design_life lies beyond the horizon; raise horizon")
        if medians(study)["depth_limit"] <= medians(study)["radius"]:
            raise InputError(
                "depth_limit must exceed the pit's radius, since depth is measured from the original surface"
            )


def life_table(life: dict[str, Any]) -> dict[str, Any]:
    rows = by_event(life)
    columns = dict.fromkeys(name for row in rows.values() for name in row)
    return stacked({"event": event, **numeric(columns | row)} for event, row in rows.items())


def saved_model(life: StageResult, study: Study | None = None) -> LifeModel:
    """The model of a life stage, for its own study or for a variant of it."""
    fields = Fields.from_arrays(under("fields", life.arrays))
    return LifeModel(
        study or Study.restored(life.details["study"]), under("posterior", life.arrays), fields, PitGrowth()
    )
