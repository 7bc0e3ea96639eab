"""A line of a draft, and the escaping that keeps an export's text from becoming TOML."""

import json
import re
from collections.abc import Iterable
from datetime import date
from itertools import islice
from typing import NamedTuple

from schedkit.core.errors import some_of
from schedkit.dates import date_text

CHECK = "check:"
_MOST_NAMED, _LONGEST_SAMPLE = 6, 40


class Line(NamedTuple):
    text: str
    check: str = ""
    """Why it is a guess, and what else it could be."""
    is_live: bool = True
    mark: str = "#"
    """What begins a comment there."""

    def off(self) -> "Line":
        return self._replace(is_live=False)

    def __str__(self) -> str:
        check = f"{self.mark} {CHECK} {self.check}" if self.check else ""
        text = f"# {self.text}" if self.text and not self.is_live else self.text
        return re.sub(r"[\0-\x1f\x7f\ud800-\udfff]", "?", "  ".join(filter(None, (text, check))))


def setting(key: str, value: object, check: str = "", is_live: bool = True) -> Line:
    return Line(f"{key} = {toml_value(value)}", check, is_live)


def toml_value(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if type(value) is date:
        return str(value)
    text = date_text(value) if isinstance(value, date) else str(value)
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[\x7f-\x9f\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", quoted)


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def few(texts: Iterable[str], joint: str = ", ") -> str:
    """Quoted, for a comment."""
    return some_of(map(toml_value, texts), _MOST_NAMED, joint)


def either(texts: Iterable[str]) -> str:
    return f"or {few(texts, ' or ')}"


def samples(texts: Iterable[str]) -> str:
    return few(map(_short, islice(texts, 2))) or "empty"


def _short(text: str) -> str:
    if re.fullmatch(r"-?\d+\.\d{7,}(e-?\d+)?", text):  # Computed, and not typed.
        number = float(text)
        text = f"{number:.4g}" if abs(number) < 1000 else f"{number:.0f}"
    return text if len(text) <= _LONGEST_SAMPLE else f"{text[:_LONGEST_SAMPLE]}…"
