"""Units as they appear in tables, where letter case is often lost."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from .._units import conversion
from ._names import without_silver_reference

_SYMBOLS = "V mV A mA uA Ah mM uM S mS uS Pa kPa MPa GPa J kJ K"
_BY_LOWER_CASE = {symbol.lower(): symbol for symbol in _SYMBOLS.split()}
_PURE_NUMBER = frozenset(("-", "1", "fraction", "ratio", "none", "dimensionless"))
_OTHER_ELECTRODE = re.compile(
    r"(?<![a-z])(sce|(?-i:SHE)|nhe|rhe|cse|calomel|cu ?/? ?cuso[4₄]"
    r"|vs[ ._]*(she|zn|zinc|ocp|e_?corr|e_?oc))(?![a-z])",
    re.IGNORECASE,
)


class Unit(NamedTuple):
    si: str
    scale: float
    offset: float
    spelling: str


@lru_cache(maxsize=1024)
def understand(written: str, targets: tuple[str, ...]) -> Unit:
    """The first SI unit of ``targets`` that the written one converts to. Raises ValueError with the cause."""
    if "V" in targets:
        check_electrode(written)
        written = without_silver_reference(written)
    if "" in targets and written.lower() in _PURE_NUMBER:
        return Unit("", 1.0, 0.0, written)
    errors = []
    for target in targets:
        try:
            return Unit(target, *conversion(written, target), written)
        except ValueError as error:
            errors.append(error)
    recased = {unit[:3]: unit for unit in _in_other_cases(written, targets)}
    if len(recased) != 1:
        raise errors[0]
    return recased.popitem()[1]


def fits(written: str, targets: tuple[str, ...]) -> bool:
    try:
        understand(written, targets)
    except ValueError:
        return False
    return True


def check_electrode(text: str) -> None:
    if other := _OTHER_ELECTRODE.search(text):
        raise ValueError(f"potentials must be against Ag/AgCl in seawater, not {other[0]!r}; convert them")


def _in_other_cases(written: str, targets: tuple[str, ...]) -> Iterable[Unit]:
    pieces = re.split(r"([^\W\d_²³]+)", written.casefold().replace("μ", "u"))
    # Mg/m³ is a usual density, a billion times mg/m³.
    if len(pieces) > 9 or ("mg" in pieces and "kg/m^3" in targets):
        return
    choices = [dict.fromkeys((piece, _BY_LOWER_CASE.get(piece, piece))) for piece in pieces]
    for spelling, target in product(map("".join, product(*choices)), targets):
        with suppress(ValueError):
            yield Unit(target, *conversion(spelling, target), spelling)
