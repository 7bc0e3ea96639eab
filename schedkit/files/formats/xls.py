"""The cells of an .xls workbook."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from struct import iter_unpack, unpack_from

from schedkit.files.formats import limits
from schedkit.files.formats.binary_cells import coded_error, rk_number
from schedkit.files.formats.grid import UNCALCULATED, Area, Grid
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, reader_for
from schedkit.files.formats.xls_records import Records
from schedkit.files.formats.xls_texts import Texts

# The kinds of record. Several have had another number in each version.
_EPOCH, _CODE_PAGE, _SHEET, _INNER_SHEET, _SHARED_TEXTS = 0x22, 0x42, 0x85, 0x8F, 0xFC
_OLD_FORMAT, _FORMAT, _OLD_STYLES, _STYLE = 0x1E, 0x41E, (0x243, 0x443), 0xE0
_OLD_ROW, _ROW, _MERGES = 0x08, 0x208, 0xE5
_INTEGER, _RK_NUMBER, _RK_NUMBERS, _SHARED_TEXT = 0x02, 0x27E, 0xBD, 0xFD
_NUMBERS, _TEXTS, _FLAGS = (0x03, 0x203), (0x04, 0x204, 0xD6), (0x05, 0x205)
_FORMULAS, _TEXT_RESULTS = (0x06, 0x206, 0x406), (0x07, 0x207)
_CELLS = frozenset((_INTEGER, _RK_NUMBER, _SHARED_TEXT, *_NUMBERS, *_TEXTS, *_FLAGS, *_FORMULAS))
_CODE_PAGES = {
    367: "cp1252",
    1200: "cp1252",
    10000: "mac_roman",
    32768: "mac_roman",
    32769: "cp1252",
}


class Xls:
    def __init__(self, content: bytes) -> None:
        self._records = Records(content)
        self._version = self._records.version
        self._epoch, self._encoding = EPOCH_1900, "cp1252"
        self._codes: dict[int, str] = {}
        self._formats: list[int] = []
        self._texts: list[str] = []

    def read(self, grid: Grid) -> None:
        pages = []
        for kind, pieces in self._records.part(0):
            if kind == _SHEET and self._version >= 5 and pieces[0][5] == 0:  # Not a chart.
                pages.append((self._text(pieces, 6, "<B"), unpack_from("<I", pieces[0])[0]))
            elif kind == _INNER_SHEET and self._version == 4:
                pages.append((self._text(pieces, 4, "<B"), self._records.at))
            else:
                self._note(kind, pieces)
            limits.check_sheets(len(pages))
        # The oldest files are a single sheet, and some programs still write such files.
        for name, at in pages or [("Sheet 1", 0)]:
            if self._version < 5:  # Each sheet has formats of its own.
                self._codes, self._formats = {}, []
            grid.begin(name)
            hidden, areas = set[int](), list[Area]()
            for position, cells in groupby(self._cells(at, hidden, areas), itemgetter(0)):
                grid.put(position, {index: value for _, index, value in cells if value != ""})
            for position in hidden:
                grid.hide(position)
            grid.merge(areas)

    def _note(self, kind: int, pieces: list[bytes]) -> None:
        """Take in a record that says how cells are to be read."""
        data = pieces[0]
        if kind == _EPOCH:
            self._epoch = EPOCH_1904 if data[0] else EPOCH_1900
        elif kind == _CODE_PAGE:
            (page,) = unpack_from("<H", data)
            self._encoding = _CODE_PAGES.get(page, f"cp{page}")
        elif kind == _FORMAT and self._version >= 5:
            length = "<H" if self._version == 8 else "<B"
            self._codes[unpack_from("<H", data)[0]] = self._text(pieces, 2, length)
        elif kind in (_OLD_FORMAT, _FORMAT) and len(self._codes) < 0x100:
            at = 2 if kind == _FORMAT and self._version == 4 else 0
            self._codes[len(self._codes)] = self._text(pieces, at, "<B")
        elif kind == _STYLE or kind in _OLD_STYLES:
            self._formats.append(unpack_from("<H", data, 2)[0] if kind == _STYLE else data[1])
        elif kind == _SHARED_TEXTS:
            texts, count = Texts(pieces, 8), unpack_from("<I", data, 4)[0]
            while texts and len(self._texts) < count:
                self._texts.append(texts.read())
                limits.check_cells(len(self._texts))

    def _cells(
        self, at: int, hidden: set[int], areas: list[Area]
    ) -> Iterator[tuple[int, int, object]]:
        """With their rows and columns. Hidden rows and merged areas are noted on the way."""
        position = index = 0
        for kind, pieces in self._records.part(at):
            data = pieces[0]
            if kind in _CELLS:
                position, index = unpack_from("<HH", data)
                yield position, index, self._value(kind, pieces)
            elif kind in _TEXT_RESULTS:  # Of the formula before it.
                yield position, index, self._text(pieces, 0, "<B" if kind < 0x100 else "<H")
            elif kind == _RK_NUMBERS:
                position, first = unpack_from("<HH", data)
                self._records.spend(len(data) // 3)
                for index, (style, bits) in enumerate(iter_unpack("<Hi", data[4:-2]), first):
                    yield position, index, self._number(rk_number(bits), self._format(style))
            elif kind in (_ROW, _OLD_ROW):
                row, height = unpack_from("<H4xH", data)
                if data[12] & 0x20 if kind == _ROW else not height:
                    hidden.add(row)
            elif kind == _MERGES:
                areas += map(Area._make, iter_unpack("<4H", data[2:]))
                limits.check_cells(len(areas))
            elif self._version < 5:
                self._note(kind, pieces)

    def _value(self, kind: int, pieces: list[bytes]) -> object:
        data = pieces[0]
        # A cell of Excel 2 holds its format in three bytes, where later ones name a style in two.
        is_old = kind < _FORMULAS[0] or (kind == _FORMULAS[0] and self._version == 2)
        at = 7 if is_old else 6
        if kind == _SHARED_TEXT:
            return self._texts[unpack_from("<I", data, at)[0]]
        if kind in _TEXTS:
            return self._text(pieces, at, "<B" if is_old else "<H")
        if kind in _FLAGS:
            return coded_error(data[at]) if data[at + 1] else bool(data[at])
        if kind in _FORMULAS and data[at + 6 : at + 8] == b"\xff\xff":  # The result is no number.
            results = {0: "", 1: bool(data[at + 2]), 2: coded_error(data[at + 2]), 3: ""}
            return results.get(data[at], UNCALCULATED)
        if kind == _RK_NUMBER:
            value = rk_number(unpack_from("<i", data, at)[0])
        else:
            value = unpack_from("<H" if kind == _INTEGER else "<d", data, at)[0]
        number = data[5] & 0x3F if is_old else self._format(unpack_from("<H", data, 4)[0])
        return self._number(value, number)

    def _format(self, style: int) -> int:
        return self._formats[style] if style < len(self._formats) else 0

    def _number(self, value: float, number: int) -> object:
        reader = reader_for(number, self._codes.get(number), self._epoch)
        return reader(value) if reader else value

    def _text(self, pieces: list[bytes], at: int, length: str) -> str:
        if self._version == 8:
            return Texts(pieces, at).read(length)
        data, start = b"".join(pieces), at + (1 if length == "<B" else 2)
        return data[start : start + unpack_from(length, data, at)[0]].decode(
            self._encoding, "replace"
        )
