"""From the unit beside a column's name, or beside a number, to the column's own."""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from schedkit.files.values.names import match_name
from schedkit.files.values.unit_names import Term, Unit, is_known_unit, parse_unit

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_ALSO_WORDS = re.compile(r"(?i)(time|money|qty|quantity|to|part|item|case|[dmwy])(?![a-z\d])")
_RATE = [("quantity", 1), ("time", -1)]
_FAMILIES = {"time": "time", "period": "time", "money": "money"}


class Marked(NamedTuple):
    """A cell with the unit that its header, or its link, gives. A unit of its own wins."""

    value: Any
    unit: str
    stated: bool = False
    """Whether it is surely meant as a unit, as a remark in a header's brackets is not."""


@dataclass(frozen=True, eq=False)  # Each is made once, and is quick to look up by identity.
class Free:
    """A part of a unit that the column leaves to the user: what is counted, money or time."""

    family: str
    term: Term
    power: int


class Conversion(NamedTuple):
    factor: Fraction = Fraction(1)
    inverse: bool = False
    """A time for each piece, in a column of rates."""
    free: tuple[Free, ...] = ()
    doubt: str = ""


class Misfit(ValueError):
    """A unit that cannot be converted."""


def named(heading: object, names: Iterable[str]) -> tuple[str | None, str]:
    """The name that a heading such as `Set-up time (h)` spells, and the unit beside it."""
    if not isinstance(heading, str) or len(heading) > 200:
        return None, ""
    known = list(names)
    if name := match_name(heading, known):
        bracketed = _BRACKETED.fullmatch(heading.strip())
        return name, "%" if bracketed and bracketed[2].strip() == "%" else ""
    words, unit = split_heading(heading)
    name = match_name(words, known) if unit else None
    return name, unit if name else ""


def split_heading(heading: str) -> tuple[str, str]:
    """The words, and what stands in brackets or ends it as a unit: `Speed, kg/h`, `prep_min`."""
    if bracketed := _BRACKETED.fullmatch(heading.strip()):
        return bracketed[1], bracketed[2]
    for gap in re.finditer(r"[\s_,]+", heading[:200]):
        tail = heading[gap.end() :]
        if gap.start() and is_known_unit(tail) and not _ALSO_WORDS.match(tail):
            return heading[: gap.start()], re.sub(r"(?i)^in\s+", "", tail).replace("_", " ")
    return heading, ""


def is_unit(text: str) -> bool:
    marked = _BRACKETED.fullmatch(text.strip()) or re.fullmatch(r"\s*[-–%$€£¥₩]\s*", text)
    unit = parse_unit(text[:100])
    return bool(marked) or any(term.measure != "unknown" for term in unit.above + unit.below)


@functools.cache
def free_families(unit: str) -> set[str]:
    return {_family(term) for term, _ in _slots(unit) if term.measure == "any"}


@functools.lru_cache(maxsize=4096)
def conversion(typed: str, unit: str, stated: bool = False) -> Conversion:
    """For numbers marked `typed` in a column whose unit is `unit`. Raises Misfit."""
    slots, given = _slots(unit), parse_unit(typed[:100])
    refusal = Misfit(f"is marked {typed!r}, which cannot be converted to its unit, {unit!r}")
    if not slots:
        return Conversion()
    inverse = _is_time_per_piece(given, slots, stated)
    powers = (-1, 1) if inverse else (1, -1)
    terms = [(term, power) for power, side in zip(powers, given[:2], strict=True) for term in side]
    factor, free, unknown = given.scale ** powers[0], [], []
    has_time = any(_family(slot) == "time" for slot, _ in slots)
    for term, power in terms:
        place = next((s for s in slots if s[1] == power and _fills(term, s[0], has_time)), None)
        if term.measure == "unknown":
            unknown.append((term, power))
        elif place is None:
            raise refusal
        else:
            slots.remove(place)
            if place[0].measure != "any":
                factor *= (term.size / place[0].size) ** power if term.measure != "any" else 1
            elif term.measure != "any":
                free.append(Free(_family(place[0]), term, power))
    doubt = f"is marked {typed!r}, but its unit is {unit!r}"
    for term, power in unknown:
        own = [slot for slot, at in slots if at == power]
        if counted := next((s for s in own if s.measure == "any" and s.name != "time"), None):
            slots.remove((counted, power))
            free += [Free(_family(counted), term._replace(measure="count"), power)] * stated
        elif (own and power < 0) or (stated and (own or power < 0)):
            raise refusal
        elif own:
            return Conversion(factor, inverse, tuple(free), f"{doubt}; nothing was converted")
    lacks_time = given.below and any(slot.measure == "time" and at < 0 for slot, at in slots)
    return Conversion(factor, inverse, tuple(free), f"{doubt}; it is read so" if lacks_time else "")


def _slots(unit: str) -> list[tuple[Term, int]]:
    """The terms of a column's unit, each with its power."""
    own = parse_unit(f"money {unit}" if unit.startswith("per ") else unit)
    terms = [*((term, 1) for term in own.above), *((term, -1) for term in own.below)]
    return [(term, power) for term, power in terms if term.measure != "unknown"]


def _family(term: Term) -> str:
    return _FAMILIES.get(term.name if term.measure == "any" else term.measure, "quantity")


def _fills(term: Term, slot: Term, has_time: bool) -> bool:
    if "any" in (slot.measure, term.measure):
        # A plant may count its output in hours of work.
        in_hours = not has_time and (_family(slot), term.measure) == ("quantity", "time")
        return _family(term) == _family(slot) or in_hours
    return convertible(term, slot)


def convertible(one: Term, other: Term) -> bool:
    sized = one.measure in ("time", "mass", "volume")
    return one.measure == other.measure and (sized or one.name == other.name)


def _is_time_per_piece(given: Unit, slots: list[tuple[Term, int]], stated: bool) -> bool:
    """A bare time is one too, if it is `stated`: in a header, `(min)` could mean the least."""
    is_rate = sorted((_family(term), power) for term, power in slots) == _RATE
    is_time = [term.measure for term in given.above] == ["time"]
    return is_rate and is_time and (stated or bool(given.below))
