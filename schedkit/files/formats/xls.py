"""The cells of an .xls workbook, through xlrd."""

import io
from typing import Any

from schedkit.core.errors import InputError
from schedkit.files.formats.grid import ERRORS, Area, Grid, error_cell
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, reader_for

_FIRST_OWN_FORMAT = 82


def read_xls(content: bytes, grid: Grid) -> None:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, IndexError):
        raise InputError("has a password or is damaged; save it without a password") from None
    epoch, readers = EPOCH_1904 if book.datemode else EPOCH_1900, []
    for number in (style.format_key for style in book.xf_list):
        is_own = number >= _FIRST_OWN_FORMAT and number in book.format_map
        code = book.format_map[number].format_str if is_own else None
        readers.append(reader_for(number, code, epoch))

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(ERRORS.get(cell.value, "#N/A"))
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            reader = readers[cell.xf_index]
            return reader(cell.value) if reader else cell.value
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for page in book.sheets():
        grid.begin(page.name)
        for position, row in enumerate(page.get_rows()):
            grid.put(position, {at: value(cell) for at, cell in enumerate(row) if cell.value != ""})
        grid.merge(Area(top, low - 1, left, far - 1) for top, low, left, far in page.merged_cells)
