"""Numbers typed as text, with a decimal point or comma and any thousands separator."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from schedkit.core.moments import BadCell
from schedkit.files.units import same_unit

_LONGEST = 100
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d].*|%)")
_CURRENCY = re.compile(r"^[$€£¥₩₹] ?| ?[$€£¥₩₹]$")


def _spelling(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d?\d?([{separators}])\d{{3}}(?:\1\d{{3}})*"
    whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""  # As in India.
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ", '’"), ",": _spelling(",", ". '’")}


def readings(text: str, unit: str = "") -> dict[str, int | float]:
    """What the text comes to with each decimal mark that it can have."""
    if len(text) > _LONGEST:
        return {}
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if unit and (match := _WITH_UNIT.fullmatch(plain)) and same_unit(match[2], unit):
        plain = match[1]
    # Excel exports a cell as it is shown, with its currency or per cent sign.
    plain = _CURRENCY.sub("", plain, count=1)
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
    options = (readings(text) for text in set(texts) if not text.isdigit())
    return {next(iter(option)) for option in options if len(option) == 1}


def read_number(text: str, unit: str, shown: set[str], decimal_point: bool) -> object:
    """The number; a BadCell if it could be two; the text itself if it is none.

    `shown` are the decimal marks of its neighbours, and `decimal_point` the format's custom.
    """
    if text.isascii() and text.isdigit() and len(text) < _LONGEST:
        return int(text)
    options = readings(text, unit)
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
        f"mark; write {large} or {longer}"
    )
