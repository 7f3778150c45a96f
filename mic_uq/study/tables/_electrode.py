"""The reference electrode of potentials. Another one shifts them by as much as the margin of protection."""

from ._cells import shown
from ._grid import Row
from ._names import without_silver_reference
from ._roles import optional_field, role
from ._table import Column, Table
from ._unit_text import check_electrode

REFERENCE = role("reference", "reference electrode, ref electrode, electrode, ref")


def check_reference(table: Table, potentials: Column, rows: list[Row]) -> Column | None:
    """Refuse another electrode, wherever the file names it. Returns the column of electrodes, if any."""
    reference = optional_field(table, REFERENCE)
    if not rows:
        return reference.column if reference else None
    mentions: list[tuple[str, Row | None]] = [(potentials.header, None), (potentials.unit_below, None)]
    # A remark that names both is taken to describe a conversion already made.
    mentions += [(text, None) for text in table.remarks if without_silver_reference(text) == text]
    if reference:
        mentions += [(row.cells[reference.column.position], row) for row in rows]
    for text, row in mentions:
        try:
            check_electrode(f"vs {text}" if row else text)
        except ValueError as error:
            raise table.error(f"{shown(text)}: {error}", potentials, row) from None
    return reference.column if reference else None
