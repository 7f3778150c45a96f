"""Tables with one named input in each column: scenarios, and the results of other solvers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError
from ._cells import is_missing, key, shown
from ._grid import Row
from ._layout import load_table
from ._names import named_column, same_name, split_brackets, split_suffix
from ._options import TableOptions
from ._quantities import Field, Quantities
from ._roles import stated_headers
from ._table import Column, Table, counted
from ._unit_text import fits

UnitOf = Callable[[str], str | None]
_REMARKS = frozenset(("note", "notes", "remark", "remarks", "comment", "comments", "description", "source"))
# Text that still holds a separator or a number was split at the wrong mark.
_NOT_A_NAME = re.compile(r"[;|]|,.*,|,\S| -?[\d.,]+( -?\d|$)")


@dataclass(frozen=True)
class InputTable:
    """A label and SI values for each row. A row with no label is called "row 1", "row 2" and so on."""

    labels: tuple[str, ...]
    rows: tuple[dict[str, float], ...]
    notes: tuple[str, ...] = ()


class _Input(NamedTuple):
    name: str
    written_unit: str
    si_unit: str | None


def read_inputs(
    path: str | Path,
    options: TableOptions,
    unit_of: UnitOf,
    *,
    label_columns: Sequence[str] = ("name", "scenario", "structure", "run"),
) -> InputTable:
    """``unit_of`` gives a name's SI unit, None to pass its column over, or raises InputError."""
    names = _Names(unit_of, label_columns, options)
    table = load_table(path, options, names.recognise, named_rows=True)
    labels = [column for column in table.columns if names.is_label(column.header)]
    inputs = _input_columns(table, names, labels)
    if unknown := [name for name in options.units if name not in inputs]:
        raise table.error(f"`units` names {shown(unknown[0])}, which no column gives; correct or remove it")
    readers = {name: (field.column, Quantities(table, field), unit) for name, (field, unit) in inputs.items()}
    rows = tuple(
        {
            name: quantities.exact(row, unit)
            for name, (column, quantities, unit) in readers.items()
            if not is_missing(row.cells[column.position])
        }
        for row in table.rows
    )
    if gaps := sum(len(inputs) - len(row) for row in rows):
        table.note(f"Left out {counted(gaps, 'cell')} with no value.")
    table.note_unused([*labels, *(field.column for field, _ in inputs.values())])
    row_labels = tuple(_label(row, labels) or f"row {number}" for number, row in enumerate(table.rows, 1))
    return InputTable(row_labels, rows, tuple(table.notes))


class _Names:
    """Headers, resolved to the names that the caller knows."""

    def __init__(self, unit_of: UnitOf, label_columns: Sequence[str], options: TableOptions) -> None:
        self._unit_of = unit_of
        self._labels = {key(label) for label in label_columns}
        self._stated = [header for name in options.columns for header in stated_headers(options, name)]
        self._asked: dict[str, str | InputError | None] = {}

    def is_label(self, header: str) -> bool:
        return key(header) in self._labels

    def recognise(self, cells: list[str]) -> int:
        # A few cells are enough, and an unknown name is slow to refuse.
        return sum(
            self.is_label(cell)
            or any(same_name(cell, header) for header in self._stated)
            or (not _NOT_A_NAME.search(cell) and self.resolve(cell) is not None)
            for cell in cells[:12]
        )

    def resolve(self, header: str) -> _Input | None:
        name, unit = split_brackets(header)
        for text, written in [(name, unit), (header, "")]:
            for spelling in _spellings(text):
                if not isinstance(si := self.ask(spelling), InputError):
                    return _Input(spelling, written, si)
        for text, written in () if unit else list(split_suffix(header))[:3]:
            for spelling in _spellings(text):
                if isinstance(si := self.ask(spelling), str) and fits(written, (si,)):
                    return _Input(spelling, written, si)
        return None

    def ask(self, name: str) -> str | InputError | None:
        if name not in self._asked:
            try:
                self._asked[name] = self._unit_of(name)
            except InputError as error:
                self._asked[name] = error
        return self._asked[name]


def _spellings(name: str) -> Iterator[str]:
    """As written, then as the symbols and names of a study are: Km, L0, anodes_per_ring, buried.Km."""
    yield name
    if 1 < len(name) <= 60:  # the case of a single letter is its meaning
        joined = re.sub(r"[ -]+", "_", name)
        section, dot, last = joined.lower().rpartition(".")
        yield from (joined, joined.lower(), section + dot + last.capitalize())


def _input_columns(table: Table, names: _Names, labels: list[Column]) -> dict[str, tuple[Field, str]]:
    stated = {
        named_column(table, header, "columns"): name
        for name in table.options.columns
        for header in stated_headers(table.options, name)
    }
    inputs: dict[str, tuple[Field, str]] = {}
    for column in table.columns:
        if column in stated and names.is_label(stated[column]):
            labels.append(column)
        if column in labels:
            continue
        found = _resolve(table, names, column, stated.get(column))
        if found is None or found.si_unit is None:
            continue
        if found.name in inputs:
            other = inputs[found.name][0].column.header
            raise table.error(f"gives {found.name}, as {shown(other)} does; keep one of them", column)
        inputs[found.name] = Field(found.name, column, found.written_unit), found.si_unit
    if not inputs:
        raise table.error("no column names an input; add one, such as 'radius (um)'")
    return inputs


def _resolve(table: Table, names: _Names, column: Column, stated: str | None) -> _Input | None:
    name, unit = split_brackets(column.header)
    if stated is None:
        found = names.resolve(column.header)
        if found or column in table.filtered_by or key(name) in _REMARKS:
            return found
    si = names.ask(stated or name)
    if isinstance(si, InputError):
        raise table.error(str(si), column)
    return _Input(stated or name, unit, si)


def _label(row: Row, columns: list[Column]) -> str:
    return " / ".join(cell for column in dict.fromkeys(columns) if (cell := row.cells[column.position]))
