"""Which stages a study has, and running them in a results folder."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mic_solver._common import SolverError

from .._errors import InputError, ResultWarning, RunError, suggest
from ..models._coupon import COUPON_INPUTS
from ..models._inputs import truncation_notes
from ..models._runner import Runner
from ..study._schema import Execution
from ..study._study import Study
from . import _calibration, _coupon, _life, _protection, _sensitivity
from ._context import Context
from ._folder import Folder
from ._resolved import fingerprint, resolved
from ._result import StageResult

_AFTER_LIFE = ("sensitivity", "inspection", "design", "reliability")


@dataclass(frozen=True)
class Stage:
    compute: Callable[[Context], StageResult]
    # Sections that cannot change its results. Anything not listed makes them stale.
    ignores: tuple[str, ...]


# In the order of the answer.
STAGES = {
    "life": Stage(_life.assess_life, (*_AFTER_LIFE, "cases", "polycrystal")),
    "protection": Stage(
        _protection.protect,
        (*_AFTER_LIFE, "cases", "calibration", "surrogate", "coupon", "pit", "polycrystal"),
    ),
    "calibrate": Stage(_calibration.calibrate, _calibration.NOT_CALIBRATION),
    "coupon": Stage(
        _coupon.simulate_coupon,
        (*_AFTER_LIFE, "monopile", "life", "calibration", "surrogate", "pit", "polycrystal"),
    ),
    "sensitivity": Stage(_sensitivity.analyse, ("cases", "inspection", "design", "reliability")),
    "surrogate": Stage(_coupon.train_coupon, (*_calibration.NOT_CALIBRATION, "calibration")),
}
COMMANDS = ("run", "simulate", "sensitivity", "calibrate", "train", "protection", "life")


def stages_for(study: Study, command: str) -> list[str]:
    if command not in COMMANDS:
        raise InputError(f"unknown stage {command!r}; {suggest(command, COMMANDS)}")
    has = study.describes
    if command == "run":
        wanted = {
            "coupon": has("coupon"),
            "surrogate": has("surrogate") and not has("calibration"),
            "calibrate": has("calibration"),
        }
        wanted |= {
            "protection": has("monopile") or has("life"),
            "life": has("life"),
            "sensitivity": has("sensitivity"),
        }
        return [name for name, described in wanted.items() if described] or ["coupon"]
    if command == "simulate":
        return ["coupon"]
    if command == "train":
        if not set(study.priors) & set(COUPON_INPUTS):
            raise InputError(
                f"{study.path}: [uncertain]: nothing to train on; make an input of the coupon uncertain"
            )
        return ["surrogate"]
    return [command]


def run_stages(
    study: Study, names: Sequence[str], folder: Folder, jobs: int, progress: Callable[[str], None] | None
) -> tuple[dict[str, Any], Exception | None]:
    """Returns the summary, and the error that stopped the run if one did."""
    execution = study.section(Execution)
    runner = Runner(
        folder.store, jobs, execution.timeout, progress is not None, execution.solver == "external"
    )
    prints = {name: fingerprint(study, stage.ignores) for name, stage in STAGES.items()}
    results = {
        name: saved
        for name in STAGES
        if (saved := folder.saved(name, prints[name])) and _intact(folder, saved)
    }
    description, notes = resolved(study), truncation_notes(study)

    def publish(status: str, *more: str) -> dict[str, Any]:
        return folder.publish(
            description, {n: results[n] for n in STAGES if n in results}, prints, status, [*more, *notes]
        )

    def run(name: str) -> StageResult:
        if name not in results:
            publish("running", "This run has not finished, so its results are incomplete.")
            if progress:
                progress(name)
            result = STAGES[name].compute(Context(study, folder, runner, run))
            failures = runner.take_failures()
            result.warnings += failures
            result.details["had_failures"] = bool(failures)
            result.save(folder.stage_path(name), prints[name])
            # Read back, so that a resumed run sees exactly what this one does.
            results[name] = StageResult.load(folder.stage_path(name))[0]
        return results[name]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResultWarning)  # the stages collect them
        try:
            for name in names:
                run(name)
        except (RunError, SolverError) as error:
            return publish(
                "failed", f"The run stopped and its results are incomplete: {error}.", *runner.take_failures()
            ), error
    return publish("complete"), None


def _intact(folder: Folder, result: StageResult) -> bool:
    """A stage that lost a run or a file is worth another try."""
    return not result.details.get("had_failures") and all(
        (folder.path / name).exists() for name in result.files
    )
