"""Which row is the header, among titles, export details and data."""

from collections.abc import Callable
from itertools import islice
from statistics import median_low
from typing import NamedTuple

from ._cells import is_value
from ._grid import Row

# How many of a row's cells name something that the reader knows.
Recogniser = Callable[[list[str]], int]


class Likeness(NamedTuple):
    """How much a row resembles a header. Earlier fields outweigh later ones."""

    plainly_known: bool
    known_names: int
    not_a_comment: bool
    several_cells: bool
    no_values: bool
    width_match: int
    width: int


def find_header(rows: list[Row], recognise: Recogniser) -> tuple[Likeness, int] | None:
    """The likeliest header and its position; the first, if several are equally likely."""
    best: tuple[Likeness, int] | None = None
    for position, row in enumerate(rows):
        below = [
            len(other.filled) for other in islice((r for r in rows[position + 1 :] if not r.commented), 5)
        ]
        likeness = _likeness(row, median_low(below) if below else 0, recognise)
        if best is None or likeness > best[0]:
            best = likeness, position
        elif _data_have_begun(best[0], row):
            break
    return best


def _data_have_begun(header: Likeness, row: Row) -> bool:
    if header.plainly_known and header.known_names > 1:
        return any(map(is_value, row.cells))
    return header.known_names > 0 and is_all_values(row)


def header_cells(row: Row) -> list[str]:
    """NumPy and gnuplot write the header as a comment."""
    return [row.cells[0].lstrip("#%/ ") or "#", *row.cells[1:]] if row.commented else row.cells


def is_all_values(row: Row) -> bool:
    return len(row.filled) > 1 and all(map(is_value, row.filled))


def _likeness(row: Row, width_below: int, recognise: Recogniser) -> Likeness:
    cells = [cell for cell in header_cells(row) if cell]
    names = [cell for cell in cells if not is_value(cell)]
    has_values = len(names) < len(cells)
    # "Date, 2024-01-31" is a detail of the export; "time, 1, 2, 3" heads three specimens.
    is_detail = has_values and (len(cells) <= 2 or len(cells) < width_below)
    known = 0 if is_detail else recognise(names)
    return Likeness(
        plainly_known=known > 0 and not row.commented,
        known_names=known,
        not_a_comment=not row.commented,
        several_cells=len(cells) > 1,
        no_values=not has_values,
        width_match=-abs(len(cells) - width_below),
        width=len(cells),
    )
