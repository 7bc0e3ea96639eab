"""The cells of an .xlsb workbook: the parts of an .xlsx, as binary records ([MS-XLSB])."""

from collections.abc import Iterator
from itertools import chain
from struct import unpack_from
from typing import Any

from schedkit.files.formats import limits
from schedkit.files.formats.archive import Archive, part_of_kind
from schedkit.files.formats.binary_cells import (
    MOST_RECORDS,
    coded_error,
    rk_number,
    too_many_records,
)
from schedkit.files.formats.grid import Area, Grid
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, reader_for


class _Record:
    """Plain numbers, as an enum's members are slow to look up."""

    ROW = 0
    BLANK = 1
    RK_NUMBER = 2
    ERROR = 3
    FLAG = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    TEXT_RESULT = 8
    NUMBER_RESULT = 9
    FLAG_RESULT = 10
    ERROR_RESULT = 11
    SHORT_BLANK = 12
    SHORT_SHARED_TEXT = 18
    TEXT_ITEM = 19
    FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    PROPERTIES = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES = 617


_VALUE_AT = 8  # After the cell's column and its style.
_CELLS = frozenset((*range(_Record.BLANK, _Record.ERROR_RESULT + 1), _Record.RICH_TEXT))
# Each is the full record of that kind without its column, which is the one after the last.
_SHORT_CELLS = {
    kind: kind - _Record.SHORT_BLANK + _Record.BLANK
    for kind in range(_Record.SHORT_BLANK, _Record.SHORT_SHARED_TEXT + 1)
}
_HIDDEN_AT, _HIDDEN = 11, 0x10


class Xlsb:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive, self._parts = archive, archive.related(main)
        self._epoch, self._records_left = EPOCH_1900, MOST_RECORDS
        self._pages: list[bytes] = []
        for kind, data in self._records(main):
            if kind == _Record.PROPERTIES and data[0] & 1:
                self._epoch = EPOCH_1904
            elif kind == _Record.SHEET:
                self._pages.append(data)
                limits.check_sheets(len(self._pages))
        self._texts: list[str] = []
        for kind, data in self._records(part_of_kind(self._parts, "sharedStrings")):
            if kind == _Record.TEXT_ITEM:
                self._texts.append(_text(data, 1))
                limits.check_cells(len(self._texts))
        self._codes: dict[int, str] = {}
        self._formats: list[int] = []
        self._read_styles()

    def read(self, grid: Grid) -> None:
        for data in self._pages:
            link = _text(data, 8)
            kind, part = self._parts.get(link, ("", ""))
            if kind == "worksheet":
                grid.begin(_text(data, 12 + 2 * len(link)))
                self._read_sheet(part, grid)

    def _read_sheet(self, part: str, grid: Grid) -> None:
        position, index, is_hidden, cells, areas = 0, -1, False, dict[int, Any](), []
        # One more row ends the last.
        for kind, data in chain(self._records(part), [(_Record.ROW, bytes(4))]):
            if kind in _SHORT_CELLS:
                kind, data = _SHORT_CELLS[kind], (index + 1).to_bytes(4, "little") + data
            if kind in _CELLS:
                index, style = unpack_from("<II", data)
                limits.check_columns(index + 1)
                if kind != _Record.BLANK:
                    cells[index] = self._value(kind, data, style & 0xFFFFFF)
            elif kind == _Record.ROW:
                grid.put(position, cells)
                if is_hidden:
                    grid.hide(position)
                position, index, cells = unpack_from("<I", data)[0], -1, {}
                is_hidden = len(data) > _HIDDEN_AT and bool(data[_HIDDEN_AT] & _HIDDEN)
            elif kind == _Record.MERGE:
                areas.append(Area(*unpack_from("<4I", data)))
                limits.check_cells(len(areas))
        grid.merge(areas)

    def _value(self, kind: int, data: bytes, style: int) -> object:
        if kind in (_Record.ERROR, _Record.ERROR_RESULT):
            return coded_error(data[_VALUE_AT])
        if kind in (_Record.FLAG, _Record.FLAG_RESULT):
            return bool(data[_VALUE_AT])
        if kind in (_Record.TEXT, _Record.TEXT_RESULT, _Record.RICH_TEXT):
            return _text(data, _VALUE_AT + (kind == _Record.RICH_TEXT))
        if kind == _Record.SHARED_TEXT:
            return self._texts[unpack_from("<I", data, _VALUE_AT)[0]]
        if kind == _Record.RK_NUMBER:
            value = rk_number(unpack_from("<i", data, _VALUE_AT)[0])
        else:
            value = unpack_from("<d", data, _VALUE_AT)[0]
        number = self._formats[style] if style < len(self._formats) else 0
        reader = reader_for(number, self._codes.get(number), self._epoch)
        return reader(value) if reader else value

    def _read_styles(self) -> None:
        for kind, data in self._records(part_of_kind(self._parts, "styles")):
            if kind == _Record.FORMAT:
                self._codes[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == _Record.CELL_STYLES:  # Those before it are the named styles.
                self._formats.clear()
            elif kind == _Record.STYLE:
                self._formats.append(unpack_from("<H", data, 2)[0])

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        content, at = self._archive.read(part) if part else b"", 0
        while at < len(content):
            kind, size = content[at], content[at + 1]
            if (kind | size) < 0x80:
                at += 2
            else:
                kind, at = _whole_number(content, at)
                size, at = _whole_number(content, at)
            self._records_left -= 1
            if self._records_left < 0:
                raise too_many_records()
            if at + size > len(content):
                raise ValueError(f"its part {part} is cut short")
            yield kind, content[at : at + size]
            at += size


def _whole_number(content: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, and where the next thing begins."""
    number = 0
    for step in range(4):
        number |= (content[at + step] & 0x7F) << 7 * step
        if content[at + step] < 0x80:
            break
    return number, at + step + 1


def _text(data: bytes, at: int) -> str:
    """Runs of styles and the phonetic reading follow it, and are left out."""
    end = at + 4 + 2 * unpack_from("<I", data, at)[0]
    return data[at + 4 : end].decode("utf-16-le", "replace")
