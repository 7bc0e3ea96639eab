"""The Unicode strings of an .xls workbook, which may run on over several records."""

from struct import unpack_from

_WIDE, _PHONETIC, _RICH = 1, 4, 8


class Texts:
    """Reads strings one after another, from a record and those that continue it."""

    def __init__(self, pieces: list[bytes], at: int) -> None:
        self._pieces, self._piece, self._at = pieces, 0, at

    def __bool__(self) -> bool:
        """Whether there is more."""
        return self._piece + 1 < len(self._pieces) or self._at < len(self._pieces[-1])

    def read(self, length_format: str = "<H") -> str:
        """Runs of styles and the phonetic reading are left out."""
        left = self._number(length_format)
        flags = self._number("<B") if left or self else 0
        skipped = 4 * self._number("<H") if flags & _RICH else 0
        skipped += self._number("<I") if flags & _PHONETIC else 0
        encoded = []
        while True:
            width = 2 if flags & _WIDE else 1
            part = self._pieces[self._piece][self._at : self._at + width * left]
            encoded.append(part if width == 2 else part.decode("latin-1").encode("utf-16-le"))
            left -= len(part) // width
            if not left:
                break
            # Each record says anew whether its characters take one byte or two.
            self._piece, self._at = self._piece + 1, 1
            flags = self._pieces[self._piece][0]
        self._at += len(part) + skipped
        return b"".join(encoded).decode("utf-16-le", "replace")

    def _number(self, layout: str) -> int:
        while self._at >= len(self._pieces[self._piece]):
            self._at -= len(self._pieces[self._piece])
            self._piece += 1
        number: int = unpack_from(layout, self._pieces[self._piece], self._at)[0]
        self._at += {"<B": 1, "<H": 2, "<I": 4}[layout]
        return number
