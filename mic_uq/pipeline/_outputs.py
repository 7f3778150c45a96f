"""The outputs whose sensitivity a study can ask for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from mic_solver._common import DAY, YEAR, Array

from .._errors import InputError, suggest
from ..life._model import ANODES_SPENT, CARRIED, LIFE_INPUTS, LifeModel, rates_of
from ..life._pits import PitGrowth
from ..models._coupon import COUPON_INPUTS, coupon_model
from ..models._inputs import distributions, medians
from ..models._monopile import PROTECTION_INPUTS, Fields, monopile_of, points_of
from ..sampling._designs import Inputs, Model, Values
from ..study._keys import find_key
from ..study._physical import Coupon, Life
from ..study._schema import Sensitivity
from ..study._study import Study
from ._context import Context
from ._life import saved_model

# Inputs of life that no study lists: the posterior as one group, and the errors of the models.
_MODEL_INPUTS = ("calibration", "field_error", "model_discrepancy", "surrogate_error")


@dataclass
class Output:
    meaning: str
    unit: str
    inputs: Inputs
    model: Callable[[str], Model]  # takes the label of its progress bar
    time_d: Array = field(default_factory=lambda: np.array([np.nan]))
    censored: list[np.ndarray] = field(default_factory=list)  # one mask for each call of the model
    cap: str = ""
    warnings: list[str] = field(default_factory=list)


def event_of(study: Study) -> str | None:
    """The life event that the output stands for, if it is one."""
    output = study.section(Sensitivity).output
    if output == "depth":
        return None
    points = points_of(study, monopile_of(study, medians(study)))
    events = [
        ANODES_SPENT,
        *(
            f"{r}.{p}.{x}"
            for r in rates_of(study)
            for p in points
            for x in ("protection_lost", "depth", "crack")
        ),
    ]
    if output not in events:
        raise InputError(
            f"{study.path}: [sensitivity] output: unknown output {output!r}; "
            f"{suggest(output, ['depth', *events])}"
        )
    return output


def varied_names(study: Study) -> list[str]:
    event = event_of(study)
    relevant: Iterable[str] = (
        COUPON_INPUTS if event is None else PROTECTION_INPUTS if event == ANODES_SPENT else LIFE_INPUTS
    )
    names = [name for name in study.priors if name in relevant]
    if event not in (None, ANODES_SPENT):
        calibrated = study.describes("calibration")
        names = [name for name in names if not (calibrated and name in CARRIED)] + list(_MODEL_INPUTS)
    options = study.section(Sensitivity)
    with study.at("[sensitivity] parameters"):
        chosen = (
            names
            if options.parameters is None
            else [n if n in _MODEL_INPUTS else find_key(n).name for n in options.parameters]
        )
        for name in chosen:
            if name not in names:
                why = (
                    f"does not act on {options.output} by itself"
                    if name in study.priors
                    else "is not in [uncertain]"
                )
                raise InputError(
                    f"{name} {why}; choose from {', '.join(names) or 'the inputs that you add there'}"
                )
        if not chosen:
            raise InputError(
                f"no input that {options.output} depends on is uncertain; add one to [uncertain]"
            )
    return list(dict.fromkeys(chosen))


def output_of(context: Context) -> Output:
    study = context.study
    event, names = event_of(study), varied_names(study)
    if event is not None:
        return _life_output(context, event, names)
    times = np.array(study.section(Coupon).times)

    def model(label: str) -> Model:
        depths = coupon_model(study, context.runner, label)
        return lambda values: np.multiply(depths(values), 1e6)

    return Output(
        f"the coupon's depth at {times.max() / DAY:.4g} days",
        "µm",
        distributions(study, names),
        model,
        times / DAY,
    )


def _life_output(context: Context, event: str, names: list[str]) -> Output:
    study, horizon = context.study, context.study.section(Life).horizon
    life = (
        LifeModel(study, None, Fields(), PitGrowth())
        if event == ANODES_SPENT
        else saved_model(context.earlier("life"))
    )

    def years(values: Values) -> Array:
        outcomes = life._outcomes(values)
        output.censored.append(outcomes.times[event] > horizon)
        output.warnings += outcomes.complaints
        return np.minimum(outcomes.times[event], horizon) / YEAR

    meaning = "the life of the anodes" if event == ANODES_SPENT else f"the time to {event}"
    inputs = {name: life.inputs[name] for name in names if name in life.inputs}
    output = Output(
        meaning,
        "years",
        inputs,
        lambda label: years,
        cap=f"the life capped at the horizon of {horizon / YEAR:g} years",
    )
    return output
