"""The variants of a study that ``simulate`` runs."""

from .._errors import InputError
from ..study._study import Study

NOMINAL = "nominal"


def cases_of(study: Study) -> dict[str, Study]:
    cases = {NOMINAL: study}
    for case in study._file.cases:
        if case.name in cases:
            raise InputError(f"{study.path}: [[cases]] {case.name}: this name is taken; choose another")
        cases[case.name] = study.with_settings(case.set, f"[[cases]] {case.name}")
    return cases
