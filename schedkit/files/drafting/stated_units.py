"""The unit that an export states for a column: in its header, its cells, or another column."""

import unicodedata
from collections.abc import Sequence

from schedkit.core.schema import Shape
from schedkit.files.drafting.headings import Fit, split_unit, unit_in
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.survey import Profile
from schedkit.files.drafting.vocabulary import key_of, split_words
from schedkit.files.formats.cells import Formatted
from schedkit.files.values import numbers
from schedkit.files.values.unit_names import parse_unit
from schedkit.files.values.units import Misfit, conversion, split_heading

RATE = "units per hour"


def suits(header: str, meaning: str, shape: Shape) -> bool:
    """False where a header's unit rules it out, as `EUR/h` does a rate."""
    above, below = _measures(split_unit(header)[1])
    if shape.column.unit not in ("units", "h", RATE):
        return True
    if "money" in above or "%" in header or has_currency(header):
        return False
    if meaning in ("rate", "piece_time"):
        return "time" not in above & below
    return "time" not in above if shape.column.unit == "units" else "mass" not in above


def has_currency(text: str) -> bool:
    return any(unicodedata.category(sign) == "Sc" for sign in set(text))


def unit_stated(texts: Sequence[str], meaning: str, shape: Shape) -> str:
    """By the first of these headers or titles that has one which fits."""
    for unit in filter(None, (split_unit(text)[1] or _hourly(text) for text in texts)):
        above, below = _measures(unit)
        if meaning == "piece_time" and not below:
            unit = f"{unit}/unit"
        elif shape.column.unit == RATE and not below:
            continue  # `Speed (h)` is for each hour, but a link would read hours for each piece.
        elif shape.column.unit == RATE and not above:
            unit = f"units {unit}"
        if is_timed(unit) == is_timed(shape.column.unit) and _converts(unit, shape):
            return unit
    return ""


def unit_columns(match: Match, name: str, meaning: str) -> list[Profile]:
    """Those that may give the unit of one of our columns, the nearest after it first."""
    own, every = match.shapes[name].column.unit, match.source.columns
    column = match.picks[name].column if name in match.picks else every[0]
    # Whether time stands above and below the bar.
    wanted = {"units": (False, False), "h": (True, False), RATE: (False, True)}.get(own)
    wanted = (True, False) if meaning == "piece_time" else wanted
    at = every.index(column)
    fitting = [
        other
        for other in every[at:] + every[:at][::-1]
        if other.kind == "text" and other.means("unit", Fit.PART)
        if {_times_in(unit_in(text)) for text in other.texts.values()} == {wanted}
    ]
    named = [other for other in fitting if key_of(column.header) in key_of(other.header)]
    beside = [other for other in fitting if every[at + 1 : at + 2] == [other]]
    return named or beside or [other for other in fitting if other.means("unit")]


def is_read_unaided(header: str, unit: str, shape: Shape) -> bool:
    """Whether a link finds the same unit in the header."""
    if found := split_heading(header)[1]:
        return parse_unit(found) == parse_unit(unit)
    own = conversion(unit, shape.column.unit)
    return own.factor == 1 and not own.inverse and not own.free


def marks_itself(columns: Sequence[Profile]) -> bool:
    """As `30 min` and `01:30` do."""
    cells = [cell for column in columns for cell in column.values[:20]]
    return all(column.kind == "clock" for column in columns) or all(
        isinstance(cell, Formatted) or numbers.split_unit(str(cell))[1] for cell in cells
    )


def is_timed(unit: str) -> bool:
    return any(_times_in(unit))


def _hourly(header: str) -> str:
    """As in `Hourly cost` and `Coste hora`."""
    return "per h" if {"hour", "h", "per h"} & set(map(unit_in, split_words(header))) else ""


def _converts(unit: str, shape: Shape) -> bool:
    try:
        return bool(shape.column.unit) and not conversion(unit, shape.column.unit, True).doubt
    except Misfit:
        return False


def _times_in(unit: str) -> tuple[bool, ...]:
    return tuple("time" in side for side in _measures(unit))


def _measures(unit: str) -> tuple[set[str], set[str]]:
    above, below, _ = parse_unit(unit)
    return {term.measure for term in above}, {term.measure for term in below}
