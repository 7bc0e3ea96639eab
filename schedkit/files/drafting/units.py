"""The `units` of a link. One that the export does not state is a guess."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from schedkit.core.schema import Shape
from schedkit.files.drafting.headings import split_unit, unit_in
from schedkit.files.drafting.lines import either, few
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.stated_units import (
    RATE,
    is_read_unaided,
    is_timed,
    marks_itself,
    unit_columns,
    unit_stated,
)
from schedkit.files.drafting.survey import Profile
from schedkit.files.values.unit_names import is_known_unit, parse_unit

_LIKE_MINUTES, _LIKE_PER_CENT = 10, 2


class Unit(NamedTuple):
    name: str
    """Our column."""
    unit: str | Profile
    """Or the column that gives each row's."""
    check: str = ""


def units_of(match: Match) -> Iterator[Unit]:
    for name, pick in match.picks.items():
        shape, column = match.shapes[name], pick.column
        if name == "efficiency":
            yield from _per_cent(name, column)
        elif shape.kind == "number" and not shape.column.moment:
            headers = [column.header, f"({column.unit_below})"]
            for own in _unit(match, name, pick.meaning, headers, [column]):
                # A query's columns have our names, so their headers' units are lost.
                is_plain = isinstance(own.unit, str) and not own.check and not match.is_query
                if not (is_plain and is_read_unaided(column.header, str(own.unit), shape)):
                    yield own
    if (matrix := match.matrix) and any(label.kind == "number" for label in matrix.labels):
        yield from _unit(match, matrix.figure, "", match.source.captions, matrix.labels)


def counted_in(match: Match, units: Sequence[Unit], name: str) -> str:
    """What one of our columns counts, such as `kg`, as far as a header or a title says."""
    texts = [own.unit for own in units if own.name == name and isinstance(own.unit, str)]
    texts += [split_unit(match.picks[name].column.header)[1]] if name in match.picks else []
    terms = (term for text in texts for side in parse_unit(text)[:2] for term in side)
    sized = (t.name for t in terms if t.measure in ("mass", "volume", "count") and t.name != "pcs")
    return next(sized, "")


def _unit(
    match: Match, name: str, meaning: str, texts: Sequence[str], columns: Sequence[Profile]
) -> Iterator[Unit]:
    shape = match.shapes[name]
    if marks_itself(columns) and meaning != "piece_time":
        return
    if stated := unit_stated(texts, meaning, shape):
        is_daily = any(t.measure == "time" and t.size > 1 for t in parse_unit(stated).below)
        is_guess = is_daily and shape.column.unit == RATE
        yield Unit(name, stated, "a day is taken for 24 working hours" if is_guess else "")
    elif beside := unit_columns(match, name, meaning):
        yield _from_column(name, meaning, beside)
    elif options := _guesses(name, meaning, shape, columns):
        others = f"; {either(options[1:])}" if options[1:] else ""
        yield Unit(name, options[0], f"the export states no unit{others}")


def _from_column(name: str, meaning: str, columns: Sequence[Profile]) -> Unit:
    """A link knows fewer spellings of units than the vocabulary does."""
    column, *others = columns
    unknown = [text for text in column.texts.values() if not is_known_unit(text)]
    if unknown and len(column.names) == 1 and (unit := unit_in(unknown[0])):
        check = f"as {few([column.label])} says in every row today"
        return Unit(name, f"{unit}/unit" if meaning == "piece_time" else unit, check)
    checks = [either(other.label for other in others)] if others else []
    checks += [f"{few(unknown)} cannot be converted"] if unknown else []
    return Unit(name, column, "; ".join(checks))


def _guesses(name: str, meaning: str, shape: Shape, columns: Sequence[Profile]) -> list[str]:
    """The likeliest first. None for a unit that has no time in it."""
    own = shape.column.unit
    if meaning == "piece_time":
        return ["min/unit", "s/unit", "h/unit"]
    if own == RATE:
        return ["units/h", "units/min", "units/day", "min/unit"]
    if own == "h":
        figures = [number for column in columns for number in column.numbers()]
        in_minutes = name in ("setup_time", "hours") and median(figures or [0]) >= _LIKE_MINUTES
        likeliest = "min" if in_minutes else "days" if name == "lead_time" else "h"
        return list(dict.fromkeys([likeliest, "h", "min", "s", "days"]))
    return list(dict.fromkeys([own, own.replace("hour", "day")])) if is_timed(own) else []


def _per_cent(name: str, column: Profile) -> Iterator[Unit]:
    if (
        not column.header.endswith(("%", "%)", "%]"))
        and median(column.numbers() or [0]) > _LIKE_PER_CENT
    ):
        yield Unit(name, "%", "the figures look like per cent; without this they are factors")
