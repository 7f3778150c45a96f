"""Depths or mass losses against time."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ._cells import is_missing, is_not_detected, key
from ._grid import Row
from ._layout import SUMMARIES, load_table
from ._loss_columns import DEPTH, MASS_LOSS, loss_fields, role_of, specimen_names
from ._options import TableOptions
from ._quantities import Field, Quantities
from ._roles import check_roles, fields, recogniser, role, several
from ._table import Column, Table, counted, says_synthetic
from ._times import DATE, TIME, Times

SPECIMEN = role(
    "specimen",
    "specimen id, specimen no, coupon, coupon id, coupon no, sample, sample id, sample no, replicate, id",
)
_ROLES = (TIME, DATE, DEPTH, MASS_LOSS, SPECIMEN)
# Real specimens are often exposed to synthetic seawater.


@dataclass(frozen=True)
class Measurements:
    """One entry for each value in the file, in SI. Where ``below_limit``, ``depth`` is the limit, or 0."""

    time: np.ndarray
    depth: np.ndarray
    below_limit: np.ndarray
    specimen: np.ndarray
    notes: tuple[str, ...] = ()
    synthetic: bool = False
    mass_loss: bool = False  # whether any depth is a mean, from a mass


def read_measurements(
    path: str | Path, options: TableOptions, *, area: float | None = None, density: float = 7850.0
) -> Measurements:
    """Read depths against time. Mass loss needs ``density`` (kg/m³) and, as a plain mass, ``area`` (m²)."""
    for name, value in (("area", area), ("density", density)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{path}: `{name}` must be a positive number, not {value}")
    check_roles(path, options, _ROLES)
    table = load_table(path, options, recogniser(_ROLES, options))
    times, specimen = Times(table), _specimen_column(table)
    found = loss_fields(table, [times.column, *filter(None, [specimen])])
    names = specimen_names(found) if len(found) > 1 else [""]
    losses = [_Losses(table, field, name, area, density) for field, name in zip(found, names, strict=True)]
    time, depth, below, labels = zip(*_entries(table, times, specimen, losses), strict=True)
    if any(below):
        table.note(f"Read {counted(sum(below), 'value')} as below a detection limit.")
    table.note_unused([times.column, specimen, *(field.column for field in found)])
    return Measurements(
        np.array(time),
        np.array(depth),
        np.array(below),
        # Fixed-width strings would cost rows times the longest name.
        np.array(labels, dtype=str if max(map(len, labels)) <= 100 else object),
        tuple(table.notes),
        says_synthetic(table),
        any(column.has_masses for column in losses),
    )


class _Losses:
    """One column of depths or mass losses, as depths."""

    def __init__(self, table: Table, field: Field, name: str, area: float | None, density: float) -> None:
        self.column, self.name = field.column, name
        self._table, self._area, self._density = table, area, density
        self._quantities, self._units = Quantities(table, field), role_of(field).units
        self._depth_per_unit: dict[str, float] = {"m": 1.0}

    @property
    def has_masses(self) -> bool:
        return len(self._depth_per_unit) > 1

    def read(self, row: Row) -> tuple[float, bool]:
        if is_not_detected(row.cells[self.column.position]):
            return 0.0, True
        loss = self._quantities.read(row, self._units)
        if loss.value < 0:
            problem = "is negative; give losses as positive numbers, and ND or a limit such as <5 for none"
            raise self._table.bad_cell(self.column, row, problem)
        if loss.unit.si not in self._depth_per_unit:
            self._depth_per_unit[loss.unit.si] = self._mass_to_depth(loss.unit.si, row)
        return loss.value * self._depth_per_unit[loss.unit.si], loss.below

    def _mass_to_depth(self, unit: str, row: Row) -> float:
        sentence = f"Converted mass loss to mean depth with a density of {self._density:g} kg/m³"
        if unit == "kg/m^2":
            self._table.note(f"{sentence}.")
            return 1 / self._density
        if self._area is None:
            problem = 'is a mass, which needs the exposed area of a specimen; set it like area = "12 cm^2"'
            raise self._table.bad_cell(self.column, row, problem)
        self._table.note(f"{sentence} and an area of {self._area * 1e4:g} cm².")
        return 1 / (self._density * self._area)


def _specimen_column(table: Table) -> Column | None:
    found = fields(table, SPECIMEN)
    found = [field for field in found if key(field.column.header) == SPECIMEN.name] or found
    if len(found) > 1:
        raise several(table, SPECIMEN.name, found)
    return found[0].column if found else None


def _entries(
    table: Table, times: Times, specimen: Column | None, losses: list[_Losses]
) -> list[tuple[float, float, bool, str]]:
    entries, gaps = [], []
    for row in _without_summaries(table, specimen):
        present = [loss for loss in losses if not is_missing(row.cells[loss.column.position])]
        gaps += [row.line] * (len(losses) - len(present))
        if not present and times.is_missing(row):
            continue
        time, label = times.read(row), row.cells[specimen.position] if specimen else ""
        entries += [(time, *loss.read(row), f"{label} {loss.name}".strip()) for loss in present]
    table.note_skipped(gaps, "row" if len(losses) == 1 else "cell", "with no value")
    if not entries:
        problem = "holds no values; fill it in, and save a workbook again if its formulas show no results"
        raise table.error(problem, losses[0].column)
    return entries


def _without_summaries(table: Table, specimen: Column | None) -> list[Row]:
    """A row for the mean of the others is not one more specimen."""
    lines = {row.line for row in table.rows if specimen and key(row.cells[specimen.position]) in SUMMARIES}
    if (
        len(lines) == len(table.rows)
        and specimen
        and len({r.cells[specimen.position] for r in table.rows}) == 1
    ):
        return table.rows
    table.note_skipped(sorted(lines), "row", "of summary statistics")
    return [row for row in table.rows if row.line not in lines]
