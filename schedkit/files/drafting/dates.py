"""The format of an export's dates."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from schedkit.dates import Stretch, order_in, readings
from schedkit.files.drafting.lines import Line, either, setting
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.survey import kind_of
from schedkit.files.drafting.vocabulary import phrases_in
from schedkit.files.links.date_formats import read_formatted

DUE = ("due", "day")
"""The columns that say when a demand is to be met."""

_SHORT = [f"%{a}{sign}%{b}{sign}%y" for sign in "/.-" for a, b in ("dm", "md")]
_FORMATS = (*_SHORT, "%d-%b-%y", "%b-%y", "%b %y", "%Y%m%d", "%Y%m", "%Y%V", "%m.%Y", "excel")
_WEEKS = tuple(f"{word}{gap}%V" for word in ("W", "Wk", "CW", "KW", "Week") for gap in ("", " "))
_WEEK_WORDS = {"week", "wk", "cw", "kw", "ww", "yyyyww", "woche", "semana", "semaine", "주차"}
_YEARS = range(2000, 2060)


class Moments(NamedTuple):
    """One of our columns that holds points in time."""

    name: str
    cells: list[Any]
    formats: list[str]
    """Those that fit, the likeliest first, if the dates need any."""
    dates: list[date]


def moments(match: Match, today: date) -> Iterator[Moments]:
    for name, pick in match.picks.items():
        if match.shapes[name].column.moment and pick.column.kind != "clock":
            kept = dict.fromkeys(cell for (cell,) in match.rows([pick.column]))
            cells = [cell for cell in kept if cell in pick.column.texts]
            yield Moments(name, cells, *dates_in(cells, today, pick.column.header))
    if match.matrix and match.shapes[match.matrix.axis].column.moment:
        cells = [column.heading for column in match.matrix.labels]
        yield Moments(match.matrix.axis, cells, *dates_in(cells, today))


def format_lines(match: Match, today: date) -> Iterator[Line]:
    for name, cells, formats, dates in moments(match, today):
        if formats[1:]:
            yield setting(f"formats.{name}", formats[0], either(formats[1:3]))
        elif formats:
            is_plain = "%Y" in formats[0] and "%d" in formats[0]
            yield setting(f"formats.{name}", formats[0], "" if is_plain else "a guess")
        elif cells and not dates:
            unit = match.shapes[name].column.unit
            yield setting(f"units.{name}", unit, "no dates, so they count from the start", False)


def dates_in(cells: Sequence[Any], today: date, header: str = "") -> tuple[list[str], list[date]]:
    """The formats that fit, and the dates by the first. `today` gives any missing year."""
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
    if "%Y%m" in fitting and "%Y%V" in fitting and not phrases_in(header, _WEEK_WORDS):
        formats.sort(key=lambda form: form == "%Y%V")  # No value passes 12, as weeks soon would.
    return formats, fitting[formats[0]] if formats else plain


def is_period(header: str) -> bool:
    """As `202703` is."""
    return header.isdigit() and any(
        _read([header], form, date(_YEARS[0], 1, 1)) for form in _FORMATS
    )


def last_day(dates: Sequence[date]) -> date:
    """A week or a month counts to its end."""
    ends = (one.last if isinstance(one, Stretch) else one for one in dates)
    return date.fromordinal(max(one.toordinal() for one in ends))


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
