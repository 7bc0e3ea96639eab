"""Sheets as an xlsx workbook in which text stays text and numbers keep every digit."""

import io
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from schedkit.core.errors import InputError
from schedkit.dates import date_text
from schedkit.files.formats.cells import SHEET_NAME_LENGTH, Hint, Sheet, column_letters

_LONGEST_TEXT = 32_767
_FIRST_YEAR = 1901
_WIDEST = 70
_CHECKED_ROWS = 5_000
_LONGEST_LIST = 250
# What XML cannot hold, and what would be mistaken for the escape of it.
_ESCAPED = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_sheets(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "schedkit"
    for sheet in sheets:
        page = book.create_sheet(sheet.name[:SHEET_NAME_LENGTH])
        page.sheet_state = "hidden" if sheet.hidden else "visible"
        for number, row in enumerate(sheet.rows, 1):
            for index, value in enumerate(row):
                if isinstance(value, str) and len(_escaped(value)) > _LONGEST_TEXT:
                    message = f"a workbook's cell holds at most {_LONGEST_TEXT:,} characters"
                    raise InputError(sheet.fault(message, number, index))
                if value is not None:
                    _fill(page.cell(number, index + 1), value)
        _dress(page, sheet)
        if sheet.heading is not None:
            _lay_out_for_print(page, sheet.heading)
        for index, hint in sheet.hints.items():
            _apply(page, index, hint)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _fill(cell: Any, value: object) -> None:
    if isinstance(value, date) and not _fits_a_cell(value):
        value = date_text(value)
    if isinstance(value, str):
        cell.value = _escaped(value)
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, float):
        cell.value = repr(value).removesuffix(".0")  # openpyxl would keep 16 digits of the 17.
        cell.data_type = "n"
    else:
        cell.value = value
        if isinstance(value, date):
            cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"


def _fits_a_cell(when: date) -> bool:
    plain = not isinstance(when, datetime) or not (when.tzinfo or when.microsecond)
    return plain and when.year >= _FIRST_YEAR


def _dress(page: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    bold, shade = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    wrapped = Alignment(wrap_text=True, vertical="top")
    for cell in page[1] if sheet.rows else ():
        cell.font, cell.fill = bold, shade
    page.freeze_panes = "A2"
    widths: dict[int, int] = {}
    for number, row in enumerate(sheet.rows[:200], 1):
        for index, value in enumerate(row):
            length = _width(value)
            widths[index] = max(widths.get(index, 10), min(length + 2, _WIDEST))
            if length > _WIDEST and not sheet.hidden:
                page.cell(number, index + 1).alignment = wrapped
    for index, width in widths.items():
        page.column_dimensions[column_letters(index)].width = width


def _lay_out_for_print(page: Any, heading: str) -> None:
    from openpyxl.worksheet.properties import PageSetupProperties

    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.print_title_rows, page.print_options.gridLines = "1:1", True
    # In a page's header, & begins a code, and a digit would run into the size before it.
    title = page.oddHeader.left
    title.text, title.size = " " + _ESCAPED.sub("", heading)[:100].replace("&", "&&"), 16
    page.oddFooter.right.text = "Page &P of &N"


def _width(value: object) -> int:
    if isinstance(value, float):
        return min(len(repr(value)), 11)
    text = str(value)
    return len(text) + sum(ord(char) >= 0x1100 for char in text)


def _apply(page: Any, index: int, hint: Hint) -> None:
    from openpyxl.comments import Comment
    from openpyxl.worksheet.datavalidation import DataValidation

    letters = column_letters(index)
    page.column_dimensions[letters].hidden = hint.hidden
    if hint.text:
        # Keeps a name typed later, such as 007 or 1-2, from becoming a number or a date.
        page.column_dimensions[letters].number_format = "@"
        for cell in page[letters]:
            cell.number_format = "@"
    if hint.comment:
        page[f"{letters}1"].comment = Comment(hint.comment, "schedkit", height=140, width=320)
    listed = ",".join(hint.choices)
    if hint.names_in:
        name, column = hint.names_in[0][:SHEET_NAME_LENGTH], column_letters(hint.names_in[1])
        source = f"'{name}'!${column}$2:${column}${_CHECKED_ROWS}"
    elif 0 < len(listed) < _LONGEST_LIST and not re.search('[",]', "".join(hint.choices)):
        source = f'"{listed}"'
    else:
        return
    dropdown = DataValidation(type="list", formula1=source, allow_blank=True)
    dropdown.add(f"{letters}2:{letters}{_CHECKED_ROWS}")
    page.add_data_validation(dropdown)
