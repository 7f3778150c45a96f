"""What inspections of a structure found."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ._cells import is_missing, key
from ._electrode import REFERENCE, check_reference
from ._grid import Row
from ._layout import load_table
from ._numbers import split_number
from ._options import TableOptions
from ._quantities import Quantities, Quantity
from ._roles import check_roles, optional_field, recogniser, required_field, role
from ._table import Table, says_synthetic
from ._times import DATE, TIME, Times

Kind = Literal["anode_fraction", "potential", "pit_depth", "not_found"]

_SI_UNITS: dict[Kind, str] = {"anode_fraction": "", "potential": "V", "pit_depth": "m", "not_found": "m"}
# "Anode consumed" is left out on purpose: it is the complement of the fraction left.
_SPELLINGS: dict[Kind, str] = {
    "anode_fraction": "anode fraction left, anode fraction remaining, anode left, anode remaining, "
    "anodes left, anodes remaining, remaining anode, anode mass remaining, fraction left, fraction remaining",
    "potential": "measured potential, cp potential, cp, cp reading, steel potential, protection potential",
    "pit_depth": "pit, depth, max pit depth, maximum pit depth, corrosion depth",
    "not_found": "nothing found, none found, nothing, no pit, no pits, no pit found, no pits found, nd, "
    "not detected, none detected, nothing detected, no detection, below detection limit, no indication",
}
_KINDS = {key(text): kind for kind, texts in _SPELLINGS.items() for text in (kind, *texts.split(","))}

KIND = role("kind", "type, measurement, quantity, survey type, measurement type, observation")
PLACE = role("place", "location, point, position, where, elevation", "m")
VALUE = role("value", "reading, result, measured, measured value", "m", "V", "")
ERROR = role("error", "sd, std, stdev, sigma, standard deviation, uncertainty, ±, +/-", "m", "V", "")
UNIT = role("unit", "units")
_ROLES = (TIME, DATE, KIND, PLACE, VALUE, ERROR, UNIT, REFERENCE)


@dataclass(frozen=True)
class Survey:
    """One finding, in SI. For "not_found", ``value`` is the detection limit and ``error`` may be 0."""

    time: float
    kind: Kind
    place: str
    value: float
    error: float
    line: int


@dataclass(frozen=True)
class Surveys:
    rows: tuple[Survey, ...]
    notes: tuple[str, ...] = ()
    synthetic: bool = False


def read_surveys(path: str | Path, options: TableOptions) -> Surveys:
    """Read one finding from each row: its time or date, kind, place, value and error (one sd)."""
    check_roles(path, options, _ROLES)
    table = load_table(path, options, recogniser(_ROLES, options))
    reader = _SurveyReader(table)
    return Surveys(reader.read_all(), tuple(table.notes), says_synthetic(table))


class _SurveyReader:
    def __init__(self, table: Table) -> None:
        self._table, self._times = table, Times(table)
        self._kind, self._value, self._error = (required_field(table, role) for role in (KIND, VALUE, ERROR))
        self._place, self._unit = optional_field(table, PLACE), optional_field(table, UNIT)
        self._values, self._errors = Quantities(table, self._value), Quantities(table, self._error)
        self._elevations = Quantities(table, self._place) if self._place else None

    def read_all(self) -> tuple[Survey, ...]:
        table = self._table
        found = [(row, self._read(row)) for row in table.rows]
        table.note_skipped([row.line for row, survey in found if survey is None], "row", "with no value")
        potentials = [row for row, survey in found if survey and survey.kind == "potential"]
        reference = check_reference(table, self._value.column, potentials)
        used = (self._kind, self._value, self._error, self._place, self._unit)
        table.note_unused([self._times.column, reference, *(field.column for field in used if field)])
        if not any(survey for _, survey in found):
            raise table.error("holds no values; fill it in", self._value.column)
        return tuple(survey for _, survey in found if survey)

    def _read(self, row: Row) -> Survey | None:
        kind = self._read_kind(row)
        if is_missing(row.cells[self._value.column.position]):
            if kind == "not_found":
                raise self._table.bad_cell(
                    self._value.column, row, "must give the detection limit; fill it in"
                )
            return None
        row_unit = row.cells[self._unit.column.position] if self._unit else ""
        value = self._values.read(row, (_SI_UNITS[kind],), row_unit="" if row_unit == "-" else row_unit)
        if value.below and kind == "pit_depth":
            kind = "not_found"
            self._table.note('Read each pit depth written like "<0.5" as nothing found above that limit.')
        if problem := _implausible(kind, value):
            raise self._table.bad_cell(self._value.column, row, problem)
        error = self._read_error(row, kind, value, bool(row_unit))
        return Survey(self._times.read(row), kind, self._read_place(row), value.value, error, row.line)

    def _read_kind(self, row: Row) -> Kind:
        cell = row.cells[self._kind.column.position]
        if key(cell) not in _KINDS:
            kinds = "anode_fraction (the share left), potential, pit_depth or not_found"
            raise self._table.bad_cell(self._kind.column, row, f"is not a kind of survey; write {kinds}")
        return _KINDS[key(cell)]

    def _read_error(self, row: Row, kind: Kind, value: Quantity, row_has_unit: bool) -> float:
        column = self._error.column
        if is_missing(row.cells[column.position]):
            if kind == "not_found":
                return 0.0
            raise self._table.bad_cell(
                column, row, "must give the error as one standard deviation; fill it in"
            )
        error = self._errors.read(row, (value.unit.si,), fallback=value.unit.spelling)
        # Beside "-850 mV", a bare 0.01 may be meant in volts.
        has_unit = row_has_unit or error.unit_in_cell or self._errors.has_column_unit
        if value.unit_in_cell and not has_unit and (value.unit.scale != 1 or self._values.has_column_unit):
            problem = f"has no unit, though its value has one; write it in, such as {value.unit.spelling}"
            raise self._table.bad_cell(column, row, problem)
        if error.below or error.value < 0 or (error.value == 0 and kind != "not_found"):
            raise self._table.bad_cell(column, row, "must be a positive standard deviation; correct it")
        if kind in ("anode_fraction", "potential") and error.value > 1:
            raise self._table.bad_cell(column, row, "is wider than any such value can be; check its unit")
        return error.value

    def _read_place(self, row: Row) -> str:
        if self._place is None or self._elevations is None:
            return ""
        cell = row.cells[self._place.column.position]
        # Under "elevation (m)" a bare 2 is a height; passed on as written, it would be ring 2.
        is_height = key(self._place.column.header).startswith("elevation") or self._elevations.has_column_unit
        if is_height and split_number(cell):
            return f"{self._elevations.exact(row, 'm'):.15g} m"
        return "" if cell == "-" else re.sub(r"^(-?\d+),(\d\d? ?m)$", r"\1.\2", cell)


def _implausible(kind: Kind, quantity: Quantity) -> str | None:
    value = quantity.value
    if quantity.below and kind != "not_found":
        return "is a bound; give the value itself"
    if kind == "anode_fraction" and not 0 <= value <= 1:
        return "is not a fraction from 0 to 1; write a percentage with its sign, such as 60 %"
    if kind == "potential" and not -3 <= value < 0:
        return "is not a potential of steel against Ag/AgCl, from -3 to 0 V; check its sign and unit"
    if kind == "pit_depth" and not 0 <= value < 1:
        return "is not a pit depth from 0 to 1 m; check its sign and unit"
    if kind == "not_found" and not 0 < value < 1:
        return "is not a detection limit above 0 and under 1 m; check its sign and unit"
    return None
