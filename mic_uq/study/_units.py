"""Quantities as people write them, converted to SI."""

import math
import re
from functools import cache
from typing import Any

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Pint evaluates arithmetic, so only what a unit can hold is let through.
_UNIT = re.compile(r"(?:[^\W\d_]|[°%_ */·().⁻²³¹]|(?:\^|\*\*)-?\d(?![\d^*])|\b1(?=/)){1,60}")
_SPELLINGS = {"mil": "thou", "mils": "thou", "y": "yr", "yrs": "yr", "hrs": "h", "Ohm": "ohm"}


def to_si(value: object, unit: str) -> float:
    """A bare number is SI already; a string carries its unit. Raises ValueError with the cause."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"expected a number or a string such as {example(unit)}, not {value!r}")
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value.replace("−", "-"))
        if not match or match[2].startswith(","):
            raise ValueError(f"cannot read {value!r}; write a number and its unit, such as {example(unit)}")
        scale, offset = conversion(match[2], unit) if match[2] else (1.0, 0.0)
        # Rounded, so that "50 um" and 50e-6 are the same input to the run store.
        value = float(f"{float(match[1]) * scale + offset:.15g}")
    if not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {value}")
    return float(value)


@cache
def conversion(written: str, unit: str) -> tuple[float, float]:
    """Scale and offset from the unit as written to ``unit`` ("" for a pure number)."""
    import pint

    text = re.sub(r"[^\W\d²³¹]+", lambda word: _SPELLINGS.get(word[0], word[0]), written)
    text = re.sub(r"(?<=[a-zA-Z])(-?\d)", r"^\1", text)  # m2, m-3
    try:
        if not _UNIT.fullmatch(text):
            raise ValueError(text)
        source = _registry().parse_units(text)
    except Exception as error:  # Pint's parser raises many types
        raise ValueError(f"unknown unit {written!r}; write it like {example(unit)}") from error
    try:
        zero, one = (
            _registry().Quantity(x, source).to(unit or "dimensionless").magnitude for x in (0.0, 1.0)
        )
    except pint.PintError as error:
        wanted = f"cannot be converted to {unit}" if unit else "does not fit a pure number"
        raise ValueError(f"the unit {written!r} {wanted}; write it like {example(unit)}") from error
    return one - zero, zero


def example(unit: str) -> str:
    known = {"": "0.5", "s": '"150 d"', "m": '"2 mm"', "mol/m^3": '"28 mM"', "C/kg": '"2000 Ah/kg"'}
    return known.get(unit, f'"1 {unit}"')


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
