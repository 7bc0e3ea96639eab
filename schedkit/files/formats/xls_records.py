"""The records of an .xls workbook, from Excel 2 on ([MS-XLS], and OpenOffice's account of BIFF)."""

import struct
from collections.abc import Iterator

from schedkit.core.errors import InputError
from schedkit.files.formats.binary_cells import MOST_RECORDS, too_many_records
from schedkit.files.formats.compound_file import SIGNATURE, read_stream

BEGINNINGS = {0x009: 2, 0x209: 3, 0x409: 4, 0x809: 5}
"""The record that begins a sheet or the workbook, and the first version that has it."""
_END, _PASSWORD, _CONTINUE = 0x0A, 0x2F, 0x3C
_HEAD = struct.Struct("<HH")


class Records:
    def __init__(self, content: bytes) -> None:
        self._stream, self._left = _stream(content), MOST_RECORDS
        kind, _, stated = struct.unpack_from("<3H", self._stream)
        self.version = BEGINNINGS[kind]
        if self.version == 5:
            self.version = {0: 2, 2: 2, 3: 3, 4: 4, 5: 5}.get(stated >> 8, 8)
        self.at = 0
        """Where the record after the latest begins."""

    def part(self, at: int) -> Iterator[tuple[int, list[bytes]]]:
        """Of the sheet or the workbook that begins there, without the charts or sheets inside it.

        Each record comes with those that continue it.
        """
        stream, depth = self._stream, 0
        kind, pieces = 0, list[bytes]()
        if _HEAD.unpack_from(stream, at)[0] not in BEGINNINGS:
            raise ValueError("a sheet is not where it is said to be")
        while at + _HEAD.size <= len(stream):
            following, size = _HEAD.unpack_from(stream, at)
            self.spend(1 + size // 64)  # Many sheets may name one place.
            if following != _CONTINUE:
                if depth == 1:
                    self.at = at
                    yield kind, pieces
                if following == _PASSWORD:
                    raise _locked()
                depth += (following in BEGINNINGS) - (following == _END)
                if not depth:
                    return
                kind, pieces = following, []
            at += _HEAD.size + size
            pieces.append(stream[at - size : at])
        raise ValueError("it is cut short")

    def spend(self, records: int) -> None:
        """Count work against the limit: a long record is worth several."""
        self._left -= records
        if self._left < 0:
            raise too_many_records()


def _stream(content: bytes) -> bytes:
    if not content.startswith(SIGNATURE):
        return content
    try:
        stream = read_stream(content, "workbook", "book")
    except (struct.error, IndexError):
        stream = None
    if stream is None:  # A newer workbook with a password has this container too.
        raise _locked()
    return stream


def _locked() -> InputError:
    return InputError("has a password or is damaged; save it without a password")
