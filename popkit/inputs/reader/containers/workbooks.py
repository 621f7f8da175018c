"""Workbooks in Excel's and OpenDocument's formats, through `python-calamine` or `xlrd`."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from popkit.errors import InputError, require_choice
from ..grid import Grid, grid_of_cells

#: For each sheet's name, what gives its rows.
Sheets = dict[str, Callable[[], list[list[Any]]]]
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def sheet_grids(label: str, file: str, data: bytes, wanted: str | None) -> Iterator[Grid]:
    """A grid for each sheet that has cells, or for the wanted one."""
    sheets = _opened(label, data, partial(_old_sheets if data[:4] == OLD_EXCEL else _sheets, data))
    if wanted is not None:
        require_choice(f"{label}: --sheet", wanted.strip(), map(str.strip, sheets))
    for name, rows in sheets.items():
        if wanted is None or wanted.strip() == name.strip():
            cells = [[as_text(value) for value in row] for row in _opened(label, data, rows)]
            if cells or wanted or len(sheets) == 1:
                yield grid_of_cells(f"{label}, sheet {name}", file, cells, "workbook", name)


def _opened(label: str, data: bytes, step: Callable[[], Any]) -> Any:
    try:
        return step()
    except MemoryError:
        raise
    except Exception as error:  # a damaged file fails anywhere in these libraries, in any way
        if "Cell limit" in str(error) and (cell := _farthest_cell(data)):
            raise InputError(f"{label} has a stray cell at {cell}. Delete that cell.") from None
        raise InputError(
            f"{label} is not a whole workbook, or has a password ({error}). Save it again."
        ) from None


def _farthest_cell(data: bytes) -> str:
    book = zipfile.ZipFile(io.BytesIO(data))
    sheets = b"".join(book.read(name) for name in book.namelist() if "worksheets/" in name)
    return max(re.findall(rb'<c r="(\w+)"', sheets), key=len, default=b"").decode()


def _sheets(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(name: str) -> list[list[Any]]:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {name: partial(rows, name) for name in names}


def _old_sheets(data: bytes) -> Sheets:
    """Calamine refuses some .xls files that Excel opens, Eurostat's among them."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        # The value of an error or of TRUE is a small number, and must not pass for a count.
        no_counts = {xlrd.XL_CELL_ERROR: "", xlrd.XL_CELL_BOOLEAN: str(bool(cell.value))}
        return no_counts.get(cell.ctype, cell.value)

    def rows(sheet: Any) -> list[list[Any]]:
        return [list(map(value, row)) for row in sheet.get_rows()]

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def as_text(value: object) -> str:
    """A stored value as it would be typed."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or value != value else str(value)
