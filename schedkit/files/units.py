"""Units typed beside a column's name or a number. They are compared, never converted."""

import re
from collections.abc import Iterable
from dataclasses import replace

from schedkit.core.errors import Fault
from schedkit.files.text import fold, match_name

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
    "week": "w wk wks week weeks",
    "month": "month months",
    "year": "y yr year years",
    "t": "t tonne tonnes",
    "kg": "kg kilogram kilograms",
}
_STANDARD = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)


def named(heading: object, names: Iterable[str]) -> tuple[str | None, str]:
    """The name that a heading such as `Set-up time (h)` spells, and the unit beside it."""
    if not isinstance(heading, str) or len(heading) > 200:
        return None, ""
    known = list(names)
    if name := match_name(heading, known):
        return name, ""
    bracketed = _BRACKETED.fullmatch(heading.strip())
    return (match_name(bracketed[1], known), bracketed[2]) if bracketed else (None, "")


def same_unit(typed: str, unit: str) -> bool:
    return bool(unit) and _terms(typed) == _terms(unit)


def is_unit(text: str) -> bool:
    marked = _BRACKETED.fullmatch(text.strip()) or re.fullmatch(r"\s*[-–%$€£¥₩]\s*", text)
    return bool(marked) or any(term in (*_SPELLINGS, "pcs", "units") for term in _terms(text))


def compare_unit(
    typed: str, unit: str, place: Fault, faults: list[Fault], doubts: list[Fault]
) -> None:
    """Another unit of time or mass than the column's is a fault; one unheard of, a doubt."""
    if not fold(typed) or not unit or same_unit(typed, unit):
        return
    ours, theirs = ([term for term in _terms(text) if term in _SPELLINGS] for text in (unit, typed))
    if not ours:  # "money" and "units" are whatever the user counts in.
        return
    clash = _times(ours) and _times(theirs) and _times(ours) != _times(theirs)
    clash = clash or {"t", "kg"} <= {*ours, *theirs}
    advice = "convert the values" if clash else "nothing was converted"
    message = f"is marked {typed!r}, but its unit is {unit!r}; {advice}"
    (faults if clash else doubts).append(replace(place, message=message))


def _times(terms: list[str]) -> set[str]:
    return set(terms) - {"t", "kg"}


def _terms(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+|/|%", text.casefold())
    return ["/" if word == "per" else _STANDARD.get(word, word) for word in words]
