"""The format of an export's dates."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from schedkit.dates import order_in, readings
from schedkit.files.drafting.lines import Line, either, setting
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.survey import kind_of
from schedkit.files.links.date_formats import read_formatted

_SHORT = [f"%{a}{sign}%{b}{sign}%y" for sign in "/.-" for a, b in ("dm", "md")]
_FORMATS = (*_SHORT, "%d-%b-%y", "%b-%y", "%b %y", "%Y%m%d", "%Y%m", "%Y%V", "%m.%Y", "excel")
_WEEKS = tuple(f"{word}{gap}%V" for word in ("W", "Wk", "CW", "KW", "Week") for gap in ("", " "))
_YEARS = range(2000, 2060)


class Dates(NamedTuple):
    formats: list[str]
    """Those that fit, the likeliest first, if the dates need any."""
    dates: list[date]


def moments(match: Match) -> Iterator[tuple[str, list[Any]]]:
    """Our columns that hold points in time, each with its values."""
    for name, pick in match.picks.items():
        if match.shapes[name].column.moment and pick.column.kind != "clock":
            kept = dict.fromkeys(cell for (cell,) in match.rows([pick.column]))
            yield name, [cell for cell in kept if cell in pick.column.texts]
    if match.matrix and match.shapes[match.matrix.axis].column.moment:
        yield match.matrix.axis, [column.heading for column in match.matrix.labels]


def format_lines(match: Match, today: date) -> Iterator[Line]:
    for name, cells in moments(match):
        formats, dates = dates_in(cells, today)
        if formats[1:]:
            yield setting(f"formats.{name}", formats[0], either(formats[1:3]))
        elif formats:
            is_plain = "%Y" in formats[0] and "%d" in formats[0]
            yield setting(f"formats.{name}", formats[0], "" if is_plain else "a guess")
        elif cells and not dates:
            unit = match.shapes[name].column.unit
            yield setting(f"units.{name}", unit, "no dates, so they count from the start", False)


def dates_in(cells: Sequence[Any], today: date = date(2030, 1, 1)) -> Dates:
    """`today` gives a year to dates that have none."""
    cells = [cell for cell in cells if kind_of(cell) == "date"] or cells
    found = []
    for cell in cells:
        with suppress(ValueError):
            found.append((cell, readings(cell)[0]))
    forms = [*_FORMATS, *_WEEKS]
    if plain := [when for _, when in found if when.year in _YEARS]:
        cells = [cell for cell, when in found if when.year in _YEARS]
        # Tomorrow's export may not show which comes first, so the link is to say it.
        signs = sorted({order_in(cell)[0] for cell in cells} - {"", "."})
        forms = [f"%{a}{s}%{b}{s}%Y" for s in signs for a, b in ("dm", "md")]
        forms += [f"{form} {clock}" for form in forms for clock in ("%H:%M", "%H:%M:%S")]
    fitting = {form: dates for form in forms if (dates := _read(cells, form, today))}
    # With day and month swapped, a few weeks of orders would spread over a year.
    formats = sorted(fitting, key=lambda form: _span(fitting[form]))
    return Dates(formats, fitting[formats[0]] if formats else plain)


def _span(dates: Sequence[date]) -> int:
    days = [one.toordinal() for one in dates]
    return max(days) - min(days)


def _read(cells: Sequence[Any], form: str, today: date) -> list[date]:
    dates = []
    for cell in cells:
        when = read_formatted(cell, form, today)
        if not isinstance(when, date) or when.year not in _YEARS:
            return []
        dates.append(when)
    return dates
