"""Dates in a format that a link spells out, as for `strptime`."""

import re
from contextlib import suppress
from datetime import date, datetime

from schedkit.core.moments import BadCell, NoDate
from schedkit.dates import month_of, readings, week_from
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, reader_for
from schedkit.files.values.names import name_text
from schedkit.files.values.no_dates import is_no_day, is_stand_in

_EPOCHS = {"excel": EPOCH_1900, "excel1904": EPOCH_1904}
_WIDTHS = {"Y": 4, "G": 4, "j": 3}
_DATE = 14  # A workbook's built-in format.


def format_fault(pattern: str) -> str | None:
    codes = re.findall("%(.?)", pattern)
    if pattern in _EPOCHS:
        return None
    if unknown := set(codes) - set("aAbBdfGHIjmMpSuUVwWyYz%"):
        return f"%{min(unknown)} is no part of a date"
    if len(set(codes)) < len(codes):
        return "a part stands twice"
    return None if set(codes) & set("bBjmUVW") else "it needs a month or a week, as in %d/%m/%Y"


def read_formatted(value: object, pattern: str, origin: date | None) -> object:
    """Without a year in the format, it is the one that comes nearest to `origin`."""
    codes = set(re.findall("%(.)", pattern))
    if isinstance(value, date):  # The spreadsheet has read it already.
        is_month = not codes & set("djUVW") and pattern not in _EPOCHS and value.day == 1
        return month_of(value.year, value.month) if is_month else value
    if not isinstance(value, str | int | float):
        return value
    text = name_text(value)
    if is_no_day(text.zfill(8) if pattern == "%Y%m%d" else text):
        return NoDate.written(text)
    try:
        if pattern in _EPOCHS:
            reader = reader_for(_DATE, None, _EPOCHS[pattern])
            return reader(float(text.replace(",", "."))) if reader else value
        if codes & set("yYG"):
            return _parsed(_padded(text, pattern), pattern)
        if origin is None:
            return BadCell(f"the format {pattern!r} has no year, so it needs a start_date")
        return _nearest(text, pattern, origin)
    except ValueError:
        return _stand_in(text) or BadCell(f"{text[:60]!r} does not have the format {pattern!r}")


def _stand_in(text: str) -> object:
    """What stands for no date seldom keeps to the format of the others."""
    if set(re.findall(r"\d", text)) == {"0"}:
        return NoDate.written(text[:60])
    with suppress(ValueError):
        when = date.fromisoformat(text) if text.isdigit() else readings(text)[0]
        return when if is_stand_in(when) else None
    return None


def _padded(text: str, pattern: str) -> str:
    """A spreadsheet takes 01032027 for a number, and drops its first digit."""
    if text.isdigit() and re.fullmatch("(%.)+", pattern) and pattern[1] not in "YG":
        return text.zfill(sum(_WIDTHS.get(code, 2) for code in pattern[1::2]))
    return text


def _nearest(text: str, pattern: str, origin: date) -> date:
    options = []
    for year in range(origin.year - 1, origin.year + 2):
        try:
            options.append(_parsed(f"{text}|{year}", f"{pattern}|%Y"))
        except ValueError:
            continue
    # Plans look ahead, so a date to come counts as nearer than one that is past.
    ahead = {when: when.toordinal() - origin.toordinal() for when in options}
    return min(ahead, key=lambda when: max(ahead[when], -3 * ahead[when]))


def _parsed(text: str, pattern: str) -> date:
    codes = set(re.findall("%(.)", pattern))
    if "V" in codes and "y" in codes:
        # strptime has no ISO year of two digits, so the week is read as minutes.
        short = datetime.strptime(text, pattern.replace("%V", "%M"))
        return week_from(date.fromisocalendar(short.year, short.minute, 1))
    pattern = pattern.replace("%Y", "%G") if "V" in codes else pattern
    if codes & set("UVW") and not codes & set("aAuw"):
        first = "0" if "U" in codes else "1"
        return week_from(datetime.strptime(f"{text}|{first}", f"{pattern}|%w").date())
    when = datetime.strptime(text, pattern)
    if codes & set("HI"):
        return when
    return when.date() if codes & set("djUVW") else month_of(when.year, when.month)
