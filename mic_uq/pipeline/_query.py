"""What-if questions, answered from a results folder."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import InputError, announce
from ..life._answer import LifeAnswer, assess
from ..life._model import LifeModel
from ..models._inputs import distributions
from ..study._keys import find_key
from ..study._study import Study
from ._folder import Folder
from ._life import check_structure, saved_model
from ._result import StageResult


def open_life(folder: str | Path, settings: Mapping[str, Any] | None = None) -> LifeModel:
    """The saved life model of a results folder, with ``settings`` changed as in ``query``."""
    life = Folder(Path(folder)).stage("life")
    announce(life.details["inherited_warnings"])
    return saved_model(life, _variant(life, settings or {}))


def query(folder: str | Path, settings: Mapping[str, Any] | None = None) -> LifeAnswer:
    """Life from the saved results, with any inputs of the monopile, the pit or the life section changed.

    Values are SI numbers or strings with units. An uncertain input that is set becomes fixed.
    """
    answer = _answer(Folder(Path(folder)).stage("life"), settings or {})
    announce(answer.warnings)
    return answer


def _answer(life: StageResult, settings: Mapping[str, Any]) -> LifeAnswer:
    study = _variant(life, settings)
    model = saved_model(life, study)
    answer = assess(model)[0]
    notes = [
        *_novelties(Study.restored(life.details["study"]), study),
        *answer.warnings,
        *life.details["inherited_warnings"],
    ]
    if model._fields.solved:
        notes.insert(
            0, "This geometry lies outside the saved protection model, so its field was solved afresh."
        )
    return replace(answer, warnings=tuple(notes))


def _variant(life: StageResult, settings: Mapping[str, Any]) -> Study:
    study = Study.restored(life.details["study"])
    if not settings:
        return study
    with study.at("--set"):
        for name in settings:
            key = find_key(name)
            if key.path[0] not in ("monopile", "pit", "life"):
                zoned = (
                    f"; for the site write buried.{name} or submerged.{name}"
                    if f"buried.{name}" in study.values
                    else ""
                )
                raise InputError(
                    f"{name} is not an input of the monopile, the pit or the life section{zoned}"
                )
    study = study.with_settings(settings, "--set")
    check_structure(study)
    return study


def _novelties(original: Study, variant: Study) -> Iterator[str]:
    for name, prior in distributions(original, set(original.priors) - set(variant.priors)).items():
        low, high = prior.ppf([1e-4, 1 - 1e-4])
        if not prior.low <= variant.values[name] <= prior.high or abs(
            variant.values[name] - (low + high) / 2
        ) > 0.51 * (high - low):
            yield (
                f"{name} = {variant.values[name]:.4g} lies outside the range that the study considered, "
                f"{low:.4g} to {high:.4g} (SI)."
            )
