"""Numbers in cells, with the decimal mark that the file itself shows."""

import math
import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ._cells import Typed
from ._grid import Row
from ._table import Column, Table

_NUMBER = re.compile(
    r"(?P<below><=?|≤)? ?(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,]|['’ ](?=\d{3}(?!\d)))*)"
    r"(?:(?:[eE]| ?[x×] ?10\^)(?P<exponent>[-+]?\d{1,3}))? ?(?P<unit>(?:1/)?[^\d.,+-].*)?",
    re.ASCII,
)
# Most cells: no unit, no grouping, and not exactly three decimals.
_PLAIN = re.compile(r"-?\d{1,30}(\.(?!\d{3}$)\d+)?([eE][-+]?\d\d?)?", re.ASCII)
# For each decimal mark: plain digits, or groups of three with the other mark or a space between.
_WELL_FORMED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{other}'’ ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


class Parts(NamedTuple):
    below: bool
    sign: str
    digits: str
    exponent: str
    unit: str

    @property
    def marks(self) -> str:
        """The decimal marks under which this is a well-formed number."""
        marks = "".join(mark for mark, form in _WELL_FORMED.items() if form.fullmatch(self.digits))
        if self.exponent and len(marks) == 2:  # nobody groups thousands in 1.234e-5
            return "".join(mark for mark in marks if mark in self.digits) or marks
        return marks


class Number(NamedTuple):
    value: float
    unit: str
    below: bool  # written like "<5"


def split_number(cell: str) -> Parts | None:
    match = _NUMBER.fullmatch(cell.removeprefix("±").removeprefix("+/-").lstrip())
    if not match:
        return None
    return Parts(
        bool(match["below"]), *(match[name] or "" for name in ("sign", "digits", "exponent", "unit"))
    )


class Numbers:
    """The numbers of one column."""

    def __init__(self, table: Table, column: Column) -> None:
        self._table, self._column = table, column
        self._settled: dict[str, str | None] = {}

    def read(self, row: Row) -> Number:
        cell = row.cells[self._column.position]
        if self._free_of_commas and _PLAIN.fullmatch(cell):
            return Number(float(cell), "", False)
        parts = split_number(cell)
        if parts is None or not (marks := parts.marks):
            raise self._table.bad_cell(self._column, row, "is not a number; write one such as 12.5")
        mark = "." if isinstance(cell, Typed) or parts.digits.isdigit() else self._mark(parts, marks, row)
        digits = re.sub(rf"[^\d{mark}]", "", parts.digits).replace(",", ".")
        value = float(f"{parts.sign}{digits}e{parts.exponent or 0}")
        if not math.isfinite(value):
            raise self._table.bad_cell(self._column, row, "is too large; check its exponent")
        return Number(value, parts.unit, parts.below)

    def _mark(self, parts: Parts, marks: str, row: Row) -> str:
        if stated := self._table.options.decimal:
            if stated not in marks:
                raise self._table.bad_cell(
                    self._column, row, f'contradicts decimal = "{stated}"; correct one'
                )
            return stated
        if len(marks) == 1:
            if len(self._shown_here) > 1:
                problem = "is in a column with both decimal points and decimal commas; use one kind"
                raise self._table.bad_cell(self._column, row, problem)
            return marks
        written = next((mark for mark in marks if mark in parts.digits), None)
        if written is None:  # 1 234
            return "."
        if written not in self._settled:
            self._settled[written] = self._settle(written)
        if mark := self._settled[written]:
            return mark
        whole = parts.digits.replace(written, "")
        raise self._table.bad_cell(
            self._column,
            row,
            f"may mean {whole} or {parts.digits.replace(written, '.')}0, as the decimal mark is unclear; "
            'set decimal = "." or decimal = ",", or write it in one of those two ways',
        )

    def _settle(self, written: str) -> str | None:
        """The decimal mark of a number like 1.234 or 1,234, if the rest of the file shows it."""
        other = "," if written == "." else "."
        shown = self._shown_here or self._shown_anywhere()
        if shown == {written}:
            return written
        # Among numbers like 0.9, a lone 1,234 may be a slip. Only 1,234.5 shows that thousands are grouped.
        own = self._parts([self._column])
        if shown == {other} and any(parts.marks == other and written in parts.digits for parts in own):
            return other
        return "." if not shown and written == "." and self._point_is_usual() else None

    def _point_is_usual(self) -> bool:
        """Semicolons come from places that write 1.234 for a thousand; so may a column of 850 and 1.234."""
        if self._table.separator in ",;":
            return self._table.separator == ","
        if any(parts.digits.isdigit() and len(parts.digits) > 1 for parts in self._parts([self._column])):
            return False
        self._table.note(f"Took the point in {self._column.header!r} as the decimal mark.")
        return True

    @cached_property
    def _free_of_commas(self) -> bool:
        cells = self._table.cells(self._column)
        return self._table.options.decimal != "," and not any("," in cell for cell in cells)

    @cached_property
    def _shown_here(self) -> set[str]:
        return _marks_shown(self._parts([self._column]))

    def _shown_anywhere(self) -> set[str]:
        if self._table.decimal_marks is None:
            self._table.decimal_marks = _marks_shown(self._parts(self._table.columns))
        return self._table.decimal_marks

    def _parts(self, columns: list[Column]) -> Iterable[Parts]:
        cells = (row.cells[column.position] for column in columns for row in self._table.all_rows)
        return (parts for cell in cells if not isinstance(cell, Typed) and (parts := split_number(cell)))


def _marks_shown(numbers: Iterable[Parts]) -> set[str]:
    return {marks for parts in numbers if len(marks := parts.marks) == 1}
