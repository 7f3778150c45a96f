"""Elapsed time, from a column of durations or of dates."""

from ._cells import is_missing, key
from ._dates import Dates, looks_like_date
from ._grid import Row
from ._quantities import Field, Quantities
from ._roles import absent, fields, role, several
from ._table import Table

_UNIT_NAMES = "hours, days, day, weeks, week, months, month, years, year"
TIME = role(
    "time",
    "t, exposure, exposure time, exposure period, exposure duration, duration, elapsed, elapsed time, "
    f"immersion time, time elapsed, test duration, age, time in service, {_UNIT_NAMES}",
    "s",
)
DATE = role(
    "date",
    "datetime, date/time, timestamp, retrieved, retrieval date, date retrieved, removal date, "
    "sampling date, measurement date, survey date, inspection date",
)
_YEAR = 31_557_600.0
_LONGEST_LIFE_YEARS = 1000


class Times:
    def __init__(self, table: Table) -> None:
        self._table = table
        field = _choose(table)
        self.column = field.column
        self._durations = Quantities(table, field)
        self._dates = None
        if field.role == DATE.name or _holds_dates(table, field):
            self._dates = Dates(table, field.column)
            table.note(f"Counted time from {self._dates.start.date()}.")
        elif table.options.start is not None:
            table.note(f"`start` was not used, as {field.column.header!r} holds elapsed times.")

    def is_missing(self, row: Row) -> bool:
        return is_missing(row.cells[self.column.position])

    def read(self, row: Row) -> float:
        if self.is_missing(row):
            raise self._table.bad_cell(
                self.column, row, "leaves a value with no time; fill it in on every row"
            )
        if self._dates:
            return self._dates.seconds_since_start(row)
        seconds = self._durations.exact(row, "s")
        if seconds < 0:
            raise self._table.bad_cell(self.column, row, "is negative; count time from immersion")
        if seconds > _LONGEST_LIFE_YEARS * _YEAR:
            raise self._table.bad_cell(
                self.column,
                row,
                f"is over {_LONGEST_LIFE_YEARS} years; give elapsed time, or full dates and `start`",
            )
        return seconds


def _choose(table: Table) -> Field:
    durations = [_with_unit_from_name(field) for field in fields(table, TIME)]
    dates = fields(table, DATE)
    found = [field for field in durations + dates if field.role in table.options.columns]
    if not found and durations and dates:
        # Beside a date, a "time" with no unit is the time of day.
        timed = [f for f in durations if f.unit or f.column.unit_below or TIME.name in table.options.units]
        found = timed if timed and table.options.start is None else dates
    found = found or durations or dates
    if len(found) > 1:
        raise several(table, TIME.name, found)
    if not found:
        raise absent(table, TIME.name)
    return found[0]


def _with_unit_from_name(field: Field) -> Field:
    name = key(field.column.header)
    return field._replace(unit=name) if name in _UNIT_NAMES.split(", ") else field


def _holds_dates(table: Table, field: Field) -> bool:
    return any(looks_like_date(row.cells[field.column.position]) for row in table.rows[:3])
