"""Numbers typed as text, with a decimal point or comma and any thousands separator."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from schedkit.core.moments import BadCell
from schedkit.files.values.unit_names import is_known_unit

_LONGEST = 100
_WITH_UNIT = re.compile(r"([^a-zA-Z/]*\d[-−)]?) ?((?:[^\W\d]|[€£$]? ?/).*)")
# Most numbers: with one mark that cannot be a thousands separator.
_SIMPLE = re.compile(r"[0-9]{1,15}([.,])(?:[0-9]{1,2}|[0-9]{4,17})")
_CURRENCY = re.compile(r"^[$€£¥₩₹] ?| ?[$€£¥₩₹]$")
# As SAP and accountants write it. A dash that follows no digit, as in `5,-`, is no sign.
_NEGATIVE = re.compile(r"(.*\d) ?-|\((.+)\)")


def _spelling(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d?\d?([{separators}])\d{{3}}(?:\1\d{{3}})*"
    whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""  # As in India.
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ", '’"), ",": _spelling(",", ". '’")}


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit of a text such as `30 min`."""
    if _SIMPLE.fullmatch(text):
        return text, ""
    match = _WITH_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST else None
    return (match[1], match[2]) if match and is_known_unit(match[2]) else (text, "")


def readings(text: str) -> dict[str, int | float]:
    """What the text comes to with each decimal mark that it can have."""
    if len(text) > _LONGEST:
        return {}
    if simple := _SIMPLE.fullmatch(text):
        return {simple[1]: float(text.replace(",", "."))}
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    # Exports put an apostrophe before a sign, lest a spreadsheet take the cell for a formula.
    if plain.startswith(("'-", "'+")):
        plain = plain[1:]
    # Excel exports a cell as it is shown, with its currency or per cent sign.
    plain = _CURRENCY.sub("", plain, count=1)
    if negative := _NEGATIVE.fullmatch(plain):
        plain = "-" + _CURRENCY.sub("", negative[1] or negative[2], count=1)
    if plain.endswith("%"):
        plain = plain[:-1].rstrip() + "e-2"
    found: dict[str, int | float] = {}
    for mark, spelling in _SPELLINGS.items():
        if spelling.fullmatch(plain):
            bare = re.sub(rf"[^\d{mark}eE+-]", "", plain).replace(mark, ".")
            with suppress(ValueError):
                found[mark] = int(bare) if bare.lstrip("+-").isdigit() else float(bare)
    return found


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some text cannot be read without."""
    marks: set[str] = set()
    for text in texts:
        if simple := _SIMPLE.fullmatch(text):
            marks.add(simple[1])
        elif not text.isdigit() and len(options := readings(split_unit(text)[0])) == 1:
            marks |= options.keys()
    return marks


def read_number(text: str, shown: set[str], decimal_point: bool) -> object:
    """The number; a BadCell if it could be two; the text itself if it is none.

    `shown` are the decimal marks of its neighbours, and `decimal_point` the format's custom.
    """
    if text.isascii() and text.isdigit() and len(text) < _LONGEST:
        return int(text)
    if _SIMPLE.fullmatch(text):
        return float(text.replace(",", "."))
    options = readings(text)
    if len(set(options.values())) < 2:
        return next(iter(options.values()), text)
    if "." in text and decimal_point:
        if "," not in shown:
            return options["."]
    elif len(shown) == 1:
        return options[next(iter(shown))]
    small, large = sorted(options.values(), key=abs)
    mark = "." if "." in text else ","
    longer = f"{small:.4f}".replace(".", mark)
    return BadCell(
        f"{text.strip()!r} is ambiguous: {mark!r} could be a thousands separator or the decimal "
        f"mark; write {large} or {longer}, or say decimal = '.' or ',' in a link"
    )
