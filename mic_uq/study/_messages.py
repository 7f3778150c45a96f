"""Turns pydantic's complaints into messages that name the place and the fix."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from .._errors import suggest
from ._fields import unit_of
from ._keys import keys
from ._schema import StudyFile
from ._units import example as example_in

_BOUNDS = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}


def explain(error: ValidationError) -> list[str]:
    by_place: dict[str, str] = {}
    for problem in error.errors():
        section, place = _locate(problem["loc"])
        by_place.setdefault(_written(place), _cause(problem, section, place))
    # pydantic also faults a list for being short when one of its items is wrong.
    return [
        f"{place}: {cause}"
        for place, cause in by_place.items()
        if not any(other.startswith(f"{place} (item") for other in by_place)
    ]


def _locate(location: tuple[int | str, ...]) -> tuple[type[BaseModel], list[int | str]]:
    """The section that holds the faulty key, and the path to it without the names of union members."""
    section: type[BaseModel] = StudyFile
    inner: type[BaseModel] | None = StudyFile
    place: list[int | str] = []
    keyed = False
    for part in location:
        if isinstance(part, int) or keyed:
            keyed = False
        elif inner is None:
            break
        else:
            section, field = inner, inner.model_fields.get(part)
            inner = _section_in(field.annotation) if field else None
            keyed = field is not None and str(field.annotation).startswith("dict")
        place.append(part)
    return section, place


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _written(place: list[int | str]) -> str:
    text = ""
    for index, part in enumerate(place):
        if isinstance(part, int):
            text += f" (item {part + 1})"
        elif index == 0:
            text = f"[{part}]" if len(place) > 1 else part
        else:
            text += f" {part}" if text.endswith(("]", ")")) else f".{part}"
    return text


def _cause(problem: Mapping[str, Any], section: type[BaseModel], place: list[int | str]) -> str:
    kind, given, key = problem["type"], problem["input"], str(place[-1]) if place else ""
    if kind == "extra_forbidden":
        homes = [other.path[:-1] for other in keys().values() if other.path[-1] == key]
        if homes:
            return f"unknown key here; it belongs in [{'.'.join(homes[0])}]"
        return f"unknown key; {suggest(key, section.model_fields)}"
    if kind == "missing":
        return "is missing; add it"
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    if kind == "model_type":
        example = ', such as { dist = "uniform", low = 1, high = 2 }' if place[0] == "uncertain" else ""
        return f"must be a table{example}, not {given!r}"
    if kind == "literal_error" and isinstance(given, str):
        choices = _choices(section.model_fields[key].annotation) if key in section.model_fields else []
        if choices:
            return f"unknown value {given!r}; {suggest(given, choices)}"
    message = (
        problem["msg"].replace("Input should", "must").replace("Tuple", "the list").replace("tuple", "list")
    )
    unit = unit_of(section.model_fields[key]) if key in section.model_fields else None
    if kind in _BOUNDS and unit:
        return (
            f"{message} {unit}, not {given:g} {unit} (a bare number is SI; a string carries its unit, as in "
            f"{example_in(unit)})"
        )
    return message if kind.startswith("too_") else f"{message}, not {given!r}"


def _choices(annotation: Any) -> list[str]:
    return (
        [annotation]
        if isinstance(annotation, str)
        else [c for a in get_args(annotation) for c in _choices(a)]
    )
