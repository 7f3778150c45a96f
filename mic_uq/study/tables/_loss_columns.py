"""Which columns hold the depths or mass losses: one column, or one for each specimen."""

import re

from ._cells import is_value, key, listed
from ._layout import SUMMARIES
from ._names import split_brackets
from ._quantities import Field
from ._roles import Role, absent, fields, free_columns, role, several
from ._table import Column, Table
from ._unit_text import fits

DEPTH = role(
    "depth",
    "pit depth, corrosion depth, depth of attack, penetration, penetration depth, thickness loss, "
    "max depth, maximum depth, max pit depth, maximum pit depth, mean depth, average depth, "
    "mean pit depth, average pit depth, measured depth",
    "m",
)
MASS_LOSS = role("mass_loss", "weight loss, wt loss, loss, metal loss, corrosion loss", "kg/m^2", "kg", "m")
_ROLES = (DEPTH, MASS_LOSS)
_SPECIMEN_LABEL = re.compile(
    r"(specimen|coupon|sample|replicate|rep|pit)[ _#.-]*(no[ .]*)?([a-z]|[a-z]{0,2}[_-]?\d+)"
    r"|[a-z]|[a-z]{0,2}[ _#-]?\d+[a-z]?",
    re.IGNORECASE,
)
_NOT_A_SPECIMEN = SUMMARIES | {
    *("se", "sem", "err", "error", "sigma", "uncertainty", "deviation", "variance", "ci", "cv", "range"),
    *("rate", "limit", "lod", "unit", "units", "count", "ratio", "maximum", "minimum", "lower", "upper"),
    *("initial", "final", "before", "after", "below", "water", "predicted", "model", "fit"),
}


def loss_fields(table: Table, taken: list[Column]) -> list[Field]:
    """Only columns that the study names, or whose headers leave no doubt: a thickness is not a loss."""
    if stated := [role for role in _ROLES if table.options.columns.get(role.name)]:
        return _of_one_role(table, [field for role in stated for field in fields(table, role)])
    free = [c for c in free_columns(table) if c not in taken and c not in table.filtered_by]
    named = [field for role in _ROLES for field in fields(table, role)]
    named_columns = {field.column for field in named}
    free = [column for column in free if column not in named_columns]
    labelled = [field for column in free if (field := _named_with_label(column))]
    if named:
        if labelled or len({key(field.column.header) for field in named}) > 1:
            raise several(table, "depth or loss", named + labelled)
        return named
    wide = labelled or _specimen_columns(table, free)
    if len(wide) < 2:
        raise absent(
            table,
            DEPTH.name,
            "; a list of headers reads one column for each specimen; use mass_loss for masses",
        )
    return _of_one_role(table, wide)


def specimen_names(found: list[Field]) -> list[str]:
    names = [split_brackets(field.column.header)[0] for field in found]
    if len(set(names)) == len(names):
        return names
    return [f"{name} {number}" for number, name in enumerate(names, 1)]


def role_of(field: Field) -> Role:
    return DEPTH if field.role == DEPTH.name else MASS_LOSS


def _of_one_role(table: Table, found: list[Field]) -> list[Field]:
    if len({field.role for field in found}) > 1:
        raise several(table, "depth or loss", found)
    if len(found) > 1:
        table.note(f"Read one specimen from each of {listed([field.column.header for field in found])}.")
    return found


def _named_with_label(column: Column) -> Field | None:
    """Such as "depth A (mm)", "Weightloss_3%_NaCl" or "coupon 2 depth"."""
    words = re.findall(r"[^\W\d_]+|\d+", split_brackets(column.header)[0].casefold())[:12]
    if _NOT_A_SPECIMEN.intersection(words):
        return None
    for role_ in _ROLES:
        for cut in range(1, len(words)):
            first, last = " ".join(words[:cut]), " ".join(words[cut:])
            if key(first) in role_.headers or (
                key(last) in role_.headers and _SPECIMEN_LABEL.fullmatch(first)
            ):
                return Field(role_.name, column, role_.unit_in(column.header))
    return None


def _specimen_columns(table: Table, free: list[Column]) -> list[Field]:
    """Columns headed only by a label, such as "A (µm)" or "coupon 2"; none if others could be losses too."""
    found = []
    for column in free:
        if not any(map(is_value, table.cells(column))):
            continue
        role_ = MASS_LOSS if MASS_LOSS.name in table.options.units else DEPTH
        unit = MASS_LOSS.unit_in(column.header)
        written = unit or column.unit_below
        name = split_brackets(column.header.removesuffix(unit).rstrip(" _,"))[0]
        if key(name) in _NOT_A_SPECIMEN or (written and not fits(written, MASS_LOSS.units)):
            continue
        if written and not fits(written, role_.units):
            # Grams alone may be what the specimen weighs, not what it lost.
            if not fits(written, ("kg/m^2",)):
                return []
            role_ = MASS_LOSS
        if not _SPECIMEN_LABEL.fullmatch(name):
            return []
        found.append(Field(role_.name, column, unit))
    return found
