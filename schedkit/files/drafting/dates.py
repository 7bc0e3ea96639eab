"""The format of an export's dates, and the span of time that they suggest for the plan."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from schedkit.dates import Stretch, order_in, readings
from schedkit.files.links.date_formats import read_formatted

_SHORT = [f"%{a}{sign}%{b}{sign}%y" for sign in "/.-" for a, b in ("dm", "md")]
_FORMATS = (*_SHORT, "%d-%b-%y", "%b-%y", "%b %y", "%Y%m%d", "%Y%m", "%Y%V", "%m.%Y", "excel")
_WEEKS = tuple(f"{word}{gap}%V" for word in ("W", "Wk", "CW", "KW", "Week") for gap in ("", " "))
_NEAR = 5 * 366
_WEEKS_AHEAD = 8


class Dates(NamedTuple):
    formats: list[str]
    """Those that fit, the likeliest first, if the dates need any."""
    dates: list[date]


def dates_in(cells: Sequence[Any], today: date) -> Dates:
    signs = {order_in(cell)[0] for cell in cells}
    try:
        plain = [readings(cell)[0] for cell in cells]
        # Tomorrow's export may not show which comes first, so the link is to say it.
        forms = [f"%{a}{s}%{b}{s}%Y" for s in signs - {"", "."} for a, b in ("dm", "md")]
        forms += [f"{form} {clock}" for form in forms for clock in ("%H:%M", "%H:%M:%S")]
    except ValueError:
        plain, forms = [], [*_FORMATS, *_WEEKS]
    fitting = {form: dates for form in forms if (dates := _read(cells, form, today))}
    # With day and month swapped, a few weeks of orders would spread over a year.
    formats = sorted(fitting, key=lambda form: _span(fitting[form]))
    return Dates(formats, fitting[formats[0]] if formats else plain)


def _span(dates: Sequence[date]) -> int:
    days = [one.toordinal() for one in dates]
    return max(days) - min(days)


def calendar_settings(dates: Sequence[date], today: date) -> Iterator[tuple[str, object, str]]:
    """The name, the value and a remark."""
    first = min(date.fromordinal(one.toordinal()) for one in dates)
    last = max(
        one.last if isinstance(one, Stretch) else date.fromordinal(one.toordinal()) for one in dates
    )
    if first - timedelta(weeks=_WEEKS_AHEAD) <= today <= last:
        hours = 168 * math.ceil(((last - today).days + 1) / 7)
        yield "start_date", "today", 'or a date; "today 06:00" gives the hour'
        yield "horizon", hours, f"hours, which reach the last due date, {last}"
    else:
        monday = first - timedelta(days=first.weekday())
        yield "start_date", monday, 'the first due week; "today" suits a daily export'
        yield "horizon", last, "the last due date; or a number of hours"


def _read(cells: Sequence[Any], form: str, today: date) -> list[date]:
    dates = []
    for cell in cells:
        when = read_formatted(cell, form, today)
        if not isinstance(when, date) or abs(when.toordinal() - today.toordinal()) > _NEAR:
            return []
        dates.append(when)
    return dates
