"""The settings of a draft: from a sheet that gives them, or else guessed from the due dates."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from schedkit.core.problem import Problem
from schedkit.core.schema import shapes_of
from schedkit.files.drafting.dates import DUE, last_day, moments
from schedkit.files.drafting.lines import Line, setting
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.survey import Source
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.settings_sheet import read_settings
from schedkit.files.values.numbers import readings
from schedkit.files.values.units import Marked, named

_WEEKS_AHEAD = 8


def holds_settings(source: Source, model: type[Problem]) -> bool:
    lines = (line for line in (source.header, *source.body[:50]) if line.cells)
    names = {named(next(iter(line.cells.values())), shapes_of(model))[0] for line in lines}
    return len(names - {None}) > 1


def setting_lines(
    model: type[Problem], matches: Sequence[Match], sources: Sequence[Source], today: date
) -> Iterator[Line]:
    shapes, lines = shapes_of(model), dict[str, Line]()
    for source in (source for source in sources if holds_settings(source, model)):
        for name, value in read_settings(source.sheet, shapes, Remarks()).rows[0].items():
            given = f"{value.value} {value.unit}" if isinstance(value, Marked) else value
            lines.setdefault(name, setting(name, given))
    for name, value, check in _guesses(matches, today):
        if name in shapes and (name == "start_date" or shapes[name].required):
            lines.setdefault(name, setting(name, value, check))
    for name, shape in shapes.items():
        if name in lines:
            yield lines[name]
        elif shape.required:
            yield Line(f"{name} =", f"it is needed. {shape.column.meaning}").off()
        elif name.startswith("late_") and any(match.is_overdue for match in matches):
            yield setting(name, 1, f"{shape.column.unit}; without it, nothing may be past due")
        elif name.startswith("late_"):
            yield Line(f"{name} = 1  # {shape.column.unit}, for what is late").off()


def _guesses(matches: Sequence[Match], today: date) -> Iterator[tuple[str, object, str]]:
    """The name, the value and a check. The first for each name counts."""
    # Orders that are commented out need their dates too, once they are put in.
    tables = [match for match in matches if match.is_live]
    if not any(own.name in DUE for match in tables for own in moments(match, today)):
        tables = list(matches)
    columns = [own for match in tables for own in moments(match, today)]
    due = [own for own in columns if own.name in DUE]
    if dates := [when for own in due for when in own.dates]:
        yield from _start_and_horizon(dates, today)
    elif hours := [n for own in due for cell in own.cells for n in readings(str(cell)).values()]:
        yield "horizon", max(hours), "the last due time, in hours"
    has_clock = any(p.column.kind == "clock" for m in tables for p in m.picks.values())
    if has_clock or any(own.dates for own in columns):
        yield "start_date", "today", "or a date; dates and times of day count from it"


def _start_and_horizon(dates: Sequence[date], today: date) -> Iterator[tuple[str, object, str]]:
    first = min(date.fromordinal(one.toordinal()) for one in dates)
    last = last_day(dates)
    if first - timedelta(weeks=_WEEKS_AHEAD) <= today <= last:
        hours = 168 * math.ceil(((last - today).days + 1) / 7)
        yield "start_date", "today", 'or a date; "today 06:00" gives the hour'
        yield "horizon", hours, f"hours, which reach the last due date, {last}"
    else:
        monday = first - timedelta(days=first.weekday())
        yield "start_date", monday, 'the first due week; "today" suits a daily export'
        yield "horizon", last, "the last due date; or a number of hours"
