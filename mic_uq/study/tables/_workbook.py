"""Tables in xlsx workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from ..._errors import InputError, suggest
from . import _limits
from ._cells import Typed, key, listed, tidy
from ._grid import WORKBOOK, Grid, Row, check_size, collect
from ._header_search import Recogniser, find_header

_EXCEL_ROWS = 1_048_576
# A % outside quotes makes the cell show a hundred times what it stores.
_LITERAL_FORMAT = re.compile(r'"[^"]*"|\\.')


def read_workbook(content: bytes, source: str, sheet: str | int | None, recognise: Recogniser) -> Grid:
    import openpyxl

    try:
        _check_unpacked_size(content, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            with closing(book):
                return _read_sheet(
                    _choose_sheet(book.worksheets, sheet, source, recognise), source, recognise
                )
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"{source}: not a readable xlsx workbook; save it again as xlsx or CSV") from error


def _check_unpacked_size(content: bytes, source: str) -> None:
    """Counting tags is far quicker than parsing them. zipfile reads no more than the declared sizes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: unpacks to over the limit of {_limits.MAX_UNPACKED_BYTES / 1e6:g} MB; "
                "copy the table to a workbook of its own"
            )
        for part in archive.infolist():
            if part.filename.startswith("xl/worksheets/"):
                xml = archive.read(part)
                check_size(source, rows=xml.count(b"</row>"), cells=xml.count(b"<c "))


def _choose_sheet(sheets: list[Any], wanted: str | int | None, source: str, recognise: Recogniser) -> Any:
    if wanted is not None:
        named = [sheet for sheet in sheets if key(sheet.title) == key(str(wanted))]
        if len(named) > 1:
            named = [sheet for sheet in named if sheet.title == str(wanted)]
        if named:
            return named[0]
        if isinstance(wanted, int) and 1 <= wanted <= len(sheets):
            return sheets[wanted - 1]
        raise InputError(f"{source}: no sheet {wanted!r}; {suggest(str(wanted), (s.title for s in sheets))}")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible[0]
    headers = [(sheet, find_header(_top(sheet, source), recognise)) for sheet in visible]
    filled = [sheet for sheet, header in headers if header]
    tables = [sheet for sheet, header in headers if header and header[0].known_names] or filled
    if len(tables) > 1:
        titles = [sheet.title for sheet in tables]
        raise InputError(
            f'{source}: several sheets may hold the table ({listed(titles)}); set sheet = "{titles[0]}", '
            "or save the one sheet on its own"
        )
    return (tables or sheets)[0]


def _read_sheet(sheet: Any, source: str, recognise: Recogniser) -> Grid:
    source = f"{source}, sheet {sheet.title!r}"
    rows = collect(_rows(sheet, source), source)
    header = find_header(rows[: _limits.MAX_LINES_ABOVE_HEADER + 1], recognise)
    if header is None:
        raise InputError(f"{source}: the sheet is empty; it needs a header and rows of values")
    return Grid(source, WORKBOOK, rows, header[1], [])


def _top(sheet: Any, source: str) -> list[Row]:
    return list(islice(_rows(sheet, source), _limits.MAX_LINES_ABOVE_HEADER + 1))


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
    visited = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        visited += len(cells)
        if visited > _limits.MAX_CELLS or number > _EXCEL_ROWS:
            check_size(source, rows=number if number > _EXCEL_ROWS else 0, cells=visited)
        texts = [_text(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(number, texts)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):
        return Typed(f"{value.total_seconds()!r} s")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if "%" in cell.number_format and "%" in _LITERAL_FORMAT.sub("", cell.number_format):
        return Typed(f"{value * 100:.15g} %")
    return Typed(repr(value).removesuffix(".0"))
