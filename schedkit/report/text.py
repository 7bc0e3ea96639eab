"""Numbers and users' words as text that is safe to show."""

import math
import re
import unicodedata
from collections.abc import Sequence

from schedkit.core.charts import Cell

# Control codes could move the cursor; direction marks could reorder the figures beside a name.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_PLAIN = {
    "×": "x",
    "−": "-",
    "–": "-",
    "—": "-",
    "≤": "<=",
    "≥": ">=",
    "±": "+-",
    "→": "->",
    "…": "...",
    "·": "-",
    "’": "'",
    "³": "3",
}
_LARGEST_IN_FULL = 1e15
_NOISE = 1e-9


def printable(text: str, encoding: str = "utf-8") -> str:
    """One line, with control codes and whatever the encoding lacks spelt out."""
    text = _UNSAFE.sub(lambda found: " " if found[0] in "\t\n\r" else _spelt(found[0]), text)
    if text.isascii() or encoding.startswith("utf"):
        return text
    return "".join(_encodable(letter, encoding) for letter in unicodedata.normalize("NFC", text))


def amount(value: float, total: float = 0.0) -> str:
    """A cost: to the cent, or to four figures if both it and the `total` it is in are small."""
    small = abs(value) > _NOISE * abs(total) and max(abs(value), abs(total)) < 10
    if small or not abs(value) < _LARGEST_IN_FULL:
        return f"{value:#.4g}"
    return f"{round(value, 2) + 0.0:,.2f}"


def number(value: float) -> str:
    """A figure that stands alone."""
    return column_texts([value])[0]


def count(things: int, noun: str) -> str:
    return f"{things:,} {noun}{'' if things == 1 else 's'}"


def is_numeric(cells: Sequence[Cell]) -> bool:
    """Whether a column holds figures, and so aligns right."""
    filled = [cell for cell in cells if cell not in (None, "")]
    return bool(filled) and all(not isinstance(cell, str) for cell in filled)


def column_texts(cells: Sequence[Cell]) -> list[str]:
    """A column's cells. Its fractions share their number of decimals, so that they line up."""
    fractions = [abs(c) for c in cells if isinstance(c, float) and abs(c) < _LARGEST_IN_FULL]
    largest = max(fractions, default=0.0)
    most = max(2, 3 - math.floor(math.log10(largest))) if largest > _NOISE else 0
    decimals = next(
        digits
        for digits in range(most + 1)
        if all(round(value, digits) == round(value, most) for value in fractions)
    )
    return [_cell_text(cell, decimals, largest) for cell in cells]


def _cell_text(cell: Cell, decimals: int, largest: float) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    if not isinstance(cell, float):
        return str(cell)
    # A shortage of 0.001 must not read as none, but a solver's rounding error should.
    vanishes = round(cell, decimals) == 0 and abs(cell) > _NOISE * max(largest, 1)
    if vanishes or not abs(cell) < _LARGEST_IN_FULL:
        return f"{cell:.3g}"
    return f"{round(cell, decimals) + 0.0:,.{decimals}f}"


def _encodable(letter: str, encoding: str) -> str:
    try:
        letter.encode(encoding)
    except (UnicodeError, LookupError):
        return _PLAIN.get(letter) or _spelt(letter)
    return letter


def _spelt(letter: str) -> str:
    return letter.encode("unicode_escape").decode()
