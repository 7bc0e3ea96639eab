"""The cells of an .xlsb workbook: the parts of an .xlsx, as binary records ([MS-XLSB])."""

from collections.abc import Iterator
from enum import IntEnum
from struct import pack, unpack, unpack_from
from typing import Any

from schedkit.files.formats.archive import Archive, part_of_kind
from schedkit.files.formats.grid import ERRORS, Area, Grid, error_cell
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, Reader, reader_for


class _Record(IntEnum):
    ROW = 0
    SHORT_NUMBER = 2
    ERROR = 3
    FLAG = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    TEXT_RESULT = 8
    NUMBER_RESULT = 9
    FLAG_RESULT = 10
    ERROR_RESULT = 11
    TEXT_ITEM = 19
    FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    PROPERTIES = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES = 617


_VALUE_AT = 8  # After the cell's column and its style.


class Xlsb:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive, self._parts = archive, archive.related(main)
        self._book = list(self._records(main))
        from_1904 = any(kind == _Record.PROPERTIES and data[0] & 1 for kind, data in self._book)
        self._epoch = EPOCH_1904 if from_1904 else EPOCH_1900
        items = self._records(part_of_kind(self._parts, "sharedStrings"))
        self._texts = [_text(data, 1) for kind, data in items if kind == _Record.TEXT_ITEM]
        self._readers = self._styles()

    def read(self, grid: Grid) -> None:
        for data in (data for kind, data in self._book if kind == _Record.SHEET):
            link = _text(data, 8)
            kind, part = self._parts.get(link, ("", ""))
            if kind == "worksheet":
                grid.begin(_text(data, 12 + 2 * len(link)))
                self._read_sheet(part, grid)

    def _read_sheet(self, part: str, grid: Grid) -> None:
        position, cells, areas = 0, dict[int, Any](), []
        for kind, data in self._records(part):
            if kind == _Record.ROW:
                grid.put(position, cells)
                position, cells = unpack_from("<I", data)[0], {}
            elif _Record.SHORT_NUMBER <= kind <= _Record.ERROR_RESULT or kind == _Record.RICH_TEXT:
                index, style = unpack_from("<II", data)
                cells[index] = self._value(kind, data, self._readers.get(style & 0xFFFFFF))
            elif kind == _Record.MERGE:
                areas.append(Area(*unpack_from("<4I", data)))
        grid.put(position, cells)
        grid.merge(areas)

    def _value(self, kind: int, data: bytes, reader: Reader | None) -> object:
        if kind in (_Record.ERROR, _Record.ERROR_RESULT):
            return error_cell(ERRORS.get(data[_VALUE_AT], "#N/A"))
        if kind in (_Record.FLAG, _Record.FLAG_RESULT):
            return bool(data[_VALUE_AT])
        if kind in (_Record.TEXT, _Record.TEXT_RESULT, _Record.RICH_TEXT):
            return _text(data, _VALUE_AT + (kind == _Record.RICH_TEXT))
        if kind == _Record.SHARED_TEXT:
            return self._texts[unpack_from("<I", data, _VALUE_AT)[0]]
        if kind == _Record.SHORT_NUMBER:
            number = _short_number(unpack_from("<i", data, _VALUE_AT)[0])
        else:
            number = unpack_from("<d", data, _VALUE_AT)[0]
        return reader(number) if reader else number

    def _styles(self) -> dict[int, Reader | None]:
        codes, numbers = {}, list[int]()
        for kind, data in self._records(part_of_kind(self._parts, "styles")):
            if kind == _Record.FORMAT:
                codes[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == _Record.CELL_STYLES:  # Those before it are the named styles.
                numbers.clear()
            elif kind == _Record.STYLE:
                numbers.append(unpack_from("<H", data, 2)[0])
        return {at: reader_for(n, codes.get(n), self._epoch) for at, n in enumerate(numbers)}

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        content, at = self._archive.read(part) if part else b"", 0
        while at < len(content):
            kind, at = _whole_number(content, at)
            size, at = _whole_number(content, at)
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
    return data[at + 4 : at + 4 + 2 * unpack_from("<I", data, at)[0]].decode("utf-16-le")


def _short_number(bits: int) -> float:
    """A whole number or the upper half of a double, perhaps in hundredths."""
    number: float = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number
