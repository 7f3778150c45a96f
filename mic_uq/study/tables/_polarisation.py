"""A measured cathodic polarisation curve."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ._cells import is_missing
from ._electrode import REFERENCE, check_reference
from ._grid import Row
from ._layout import load_table
from ._options import TableOptions
from ._quantities import Field, Quantities
from ._roles import check_roles, recogniser, required_field, role
from ._table import Column, Table

POTENTIAL = role("potential", "e, ewe, voltage, electrode potential, steel potential", "V")
CURRENT = role("current", "i, j, current density, cathodic current, cathodic current density", "A/m^2")
_ROLES = (POTENTIAL, CURRENT, REFERENCE)
# A cathodic branch may waver, but climbs this far above its least current only past the corrosion potential.
_ANODIC_RISE = 3.0


@dataclass(frozen=True)
class Polarisation:
    """Ascending potentials (V against Ag/AgCl) and their cathodic current densities (A/m², positive)."""

    potential: tuple[float, ...]
    current: tuple[float, ...]
    notes: tuple[str, ...] = ()


class _Point(NamedTuple):
    potential: float
    current: float
    row: Row


def read_polarisation(path: str | Path, options: TableOptions) -> Polarisation:
    """Read one cathodic sweep. Its currents may be all positive or all negative."""
    check_roles(path, options, _ROLES)
    table = load_table(path, options, recogniser(_ROLES, options))
    potential, current = required_field(table, POTENTIAL), required_field(table, CURRENT)
    if re.search(r"(?<![a-z])(log|lg|ln)(?![a-z])", current.column.header, re.IGNORECASE):
        raise table.error("holds logarithms; give the current densities themselves", current.column)
    reference = check_reference(table, potential.column, table.rows)
    points = sorted(_points(table, potential, current))
    _check_potentials(table, potential.column, points)
    _check_currents(table, current.column, points)
    if points[0].current < 0:
        table.note("Took the negative currents as cathodic.")
    table.note_unused([potential.column, current.column, reference])
    return Polarisation(
        tuple(point.potential for point in points),
        tuple(abs(point.current) for point in points),
        tuple(table.notes),
    )


def _points(table: Table, potential: Field, current: Field) -> list[_Point]:
    potentials, currents = Quantities(table, potential), Quantities(table, current)
    gaps = {row.line for row in table.rows if is_missing(row.cells[current.column.position])}
    table.note_skipped(sorted(gaps), "row", "with no current")
    rows = [row for row in table.rows if row.line not in gaps]
    if len(rows) < 2:
        raise table.error(f"a curve needs at least 2 points, and this has {len(rows)}; add more")
    return [_Point(potentials.exact(row, "V"), currents.exact(row, "A/m^2"), row) for row in rows]


def _check_potentials(table: Table, column: Column, points: list[_Point]) -> None:
    for point in (points[0], points[-1]):
        if abs(point.potential) > 3 or points[0].potential >= 0:
            problem = "is not a cathodic potential of steel against Ag/AgCl; check its sign and unit"
            raise table.bad_cell(column, point.row, problem)
    for first, second in pairwise(points):
        if first.potential == second.potential:
            problem = f"is also on line {first.row.line}; keep one sweep, with one current for each potential"
            raise table.bad_cell(column, second.row, problem)


def _check_currents(table: Table, column: Column, points: list[_Point]) -> None:
    first, last = points[0], points[-1]
    for point in points:
        if point.current == 0:
            raise table.bad_cell(column, point.row, "is zero; keep only points with a cathodic current")
        if (point.current > 0) != (first.current > 0):
            problem = f"differs in sign from line {first.row.line}; keep only the cathodic branch"
            raise table.bad_cell(column, point.row, problem)
    least = min(abs(point.current) for point in points)
    if abs(last.current) > _ANODIC_RISE * least:
        problem = "has risen with potential, as an anodic current does; keep only the cathodic branch"
        raise table.bad_cell(column, last.row, problem)
