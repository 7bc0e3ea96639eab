"""What a number in a workbook stands for, by its cell's format."""

import functools
import re
from collections.abc import Callable
from datetime import datetime, time, timedelta

from schedkit.core.moments import BadCell, NoDate
from schedkit.dates import month_of
from schedkit.files.formats.cells import Formatted

Reader = Callable[[float], object]

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# A workbook does not spell these out. Those from 27 on are East Asian, and from 71 on Thai.
_BUILT_IN = {
    **dict.fromkeys((9, 10, 67, 68), "0%"),
    **dict.fromkeys((14, 15, 16, *range(27, 32), 36, *range(50, 55), 57, 58), "y-m-d"),
    **dict.fromkeys((71, 72, 73, 81), "y-m-d"),
    **dict.fromkeys((17, 74), "y-m"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80), "h:mm"),
    **dict.fromkeys((22, 77), "y-m-d h:mm"),
    **dict.fromkeys((46, 79), "[h]:mm"),
}
_DATE_OR_TIME = (34, 35, 55, 56)  # By the language of the program that shows them.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]', re.IGNORECASE)
# Fewer days than this are a length of time: nobody plans for the epoch's first year.
_FIRST_DATE = 367


@functools.lru_cache(maxsize=4096)
def reader_for(number: int, code: str | None, epoch: datetime) -> Reader | None:
    """For the format of that number, and that code if the file has one. None if it is plain."""
    if code is None and number in _DATE_OR_TIME:
        return lambda days: _time(days, epoch) if days < 1 else _date(days, epoch, False, False)
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', (code or _BUILT_IN.get(number, ""))[:255])[
        0
    ]
    letters = re.sub("am/pm|a/p", "", _LITERAL.sub("", section).lower())
    has_time, has_day = bool(re.search("[hs]", letters)), "d" in letters
    if "[" in letters:
        return _length
    if re.search("y|mmm", letters) or (not has_time and re.search("[dm]", letters)):
        return lambda days: _date(days, epoch, has_time, not has_day and not has_time)
    if has_day:
        return lambda days: _length(days) if days < _FIRST_DATE else _date(days, epoch, True, False)
    if has_time:
        return lambda days: _time(days, epoch)
    suffix = "%" if "%" in letters else _suffix(section)
    return (lambda value: Formatted(value, suffix)) if suffix else None


def _suffix(section: str) -> str:
    """The words after the last digit."""
    marked = _LITERAL.sub(_shown, section)
    tail = re.split(r"[0#?]", marked)[-1].translate(str.maketrans("\1", "0")).strip()
    return tail if re.search(r"[^\W\d_]", tail) else ""


def _shown(match: re.Match[str]) -> str:
    """A zero in a literal is no digit of the number, so it is hidden."""
    return "0" if match[0].lower() == "general" else (match[1] or match[2] or "").replace("0", "\1")


def _length(days: float) -> timedelta | BadCell:
    try:
        return timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return BadCell(f"is the number {days:g}, formatted as a time")


def _time(days: float, epoch: datetime) -> object:
    if days >= _FIRST_DATE:
        return _date(days, epoch, True, False)
    length = _length(days)
    if not isinstance(length, timedelta) or length == timedelta(days=1) or days < 0:
        return length
    if length.days:
        return BadCell(
            f"shows a time of day but holds {24 * days:g} hours; format it as [h]:mm or as a number"
        )
    return (datetime.min + length).time()


def _date(days: float, epoch: datetime, with_time: bool, is_month: bool) -> object:
    length = _length(days)
    first = _FIRST_DATE if epoch == EPOCH_1900 else 0
    if not isinstance(length, timedelta) or not first <= length.days <= (datetime.max - epoch).days:
        message = f"is the number {days:g}, formatted as a date; format it as a number"
        # Day 0 is what a look-up makes of an empty cell, and 1900-01-01 is day 1 or 2.
        return NoDate(message, f"the day {days:g}") if days in (0, 1, 2) else BadCell(message)
    when = epoch + length
    if with_time or when.time() != time.min:
        return when
    return month_of(when.year, when.month) if is_month and when.day == 1 else when.date()
