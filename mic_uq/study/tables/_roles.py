"""Which column holds what: as the study says, or else by the header's name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._errors import InputError, suggest
from ._cells import key, listed
from ._header_search import Recogniser
from ._names import named_column, same_name, split_brackets, split_suffix, without_silver_reference
from ._options import TableOptions
from ._quantities import Field
from ._table import Column, Table
from ._unit_text import fits


@dataclass(frozen=True)
class Role:
    name: str
    headers: frozenset[str]
    units: tuple[str, ...] = ()  # in SI; none for text

    def unit_if_named(self, header: str) -> str | None:
        """The unit in a header that names this role, "" if it gives none, and None for another header."""
        header = without_silver_reference(header)
        name, unit = split_brackets(header)
        if key(name) in self.headers:
            # "T (°C)" is not a time.
            return None if key(name) == "t" and unit and not fits(unit, self.units) else unit
        if unit or not self.units:
            return None
        splits = split_suffix(header)
        return next(
            (unit for name, unit in splits if key(name) in self.headers and fits(unit, self.units)), None
        )

    def unit_in(self, header: str) -> str:
        """The unit in any header, once the column is known to have this role."""
        if (unit := self.unit_if_named(header)) is not None:
            return unit
        header = without_silver_reference(header)
        if (unit := split_brackets(header)[1]) or not self.units:
            return unit
        if inside := [
            unit for unit in re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) if fits(unit, self.units)
        ]:
            return inside[0]  # "depth (um) A"
        # The longest ending first, so that "rate mm/yr" is not read as years.
        endings = [unit for name, unit in split_suffix(header) if header[len(name)] != "/"][::-1]
        # In "depth_A" and "depth_5_mM" the ending is part of the label.
        endings = [unit for unit in endings if len(unit) > 1 and not (unit[0].islower() and unit[1:] == "M")]
        return next((unit for unit in endings if fits(unit, self.units)), "")


def role(name: str, headers: str, *units: str) -> Role:
    return Role(name, frozenset(key(header) for header in (name, *headers.split(","))), units)


def recogniser(roles: Sequence[Role], options: TableOptions) -> Recogniser:
    stated = [header for name in options.columns for header in stated_headers(options, name)]
    stated += options.where

    def recognise(cells: list[str]) -> int:
        by_name = sum(any(role.unit_if_named(cell) is not None for cell in cells) for role in roles)
        return by_name + sum(any(same_name(cell, header) for cell in cells) for header in stated)

    return recognise


def check_roles(source: object, options: TableOptions, roles: Sequence[Role]) -> None:
    for option, given, names in (
        ("columns", options.columns, [role.name for role in roles]),
        ("units", options.units, [role.name for role in roles if role.units]),
    ):
        if unknown := [name for name in given if name not in names]:
            raise InputError(f"{source}: `{option}` has no role {unknown[0]!r}; {suggest(unknown[0], names)}")


def stated_headers(options: TableOptions, name: str) -> list[str]:
    stated = options.columns.get(name, [])
    return [stated] if isinstance(stated, str) else stated


def fields(table: Table, role: Role) -> list[Field]:
    """Every column in this role."""
    if stated := stated_headers(table.options, role.name):
        columns = dict.fromkeys(named_column(table, header, "columns") for header in stated)
        return [Field(role.name, column, role.unit_in(column.header)) for column in columns]
    found = ((column, role.unit_if_named(column.header)) for column in free_columns(table))
    return [Field(role.name, column, unit) for column, unit in found if unit is not None]


def free_columns(table: Table) -> list[Column]:
    """Those to which the study gives no role."""
    headers = [header for name in table.options.columns for header in stated_headers(table.options, name)]
    taken = {named_column(table, header, "columns") for header in headers}
    return [column for column in table.columns if column not in taken]


def optional_field(table: Table, role: Role) -> Field | None:
    found = fields(table, role)
    if len(found) > 1:
        raise several(table, role.name, found)
    return found[0] if found else None


def required_field(table: Table, role: Role) -> Field:
    if found := optional_field(table, role):
        return found
    raise absent(table, role.name)


def several(table: Table, name: str, found: list[Field]) -> InputError:
    headers = [field.column.header for field in found]
    return table.error(
        f"{listed(headers)} could each be the {name.replace('_', ' ')}; "
        f'choose like columns = {{ {found[0].role} = "{headers[0]}" }}'
    )


def absent(table: Table, name: str, more: str = "") -> InputError:
    headers = listed([column.header for column in table.columns])
    return table.error(
        f'no {name} column among {headers}; rename one, or set columns = {{ {name} = "its header" }}{more}'
    )
