"""What a number in a workbook stands for, by its cell's format."""

import functools
import re
from collections.abc import Callable
from datetime import datetime, time, timedelta

from schedkit.core.moments import BadCell, NoDate
from schedkit.dates import month_of
from schedkit.files.formats.cells import Formatted, Padded
from schedkit.files.formats.format_codes import DIGITS, Section, sections_of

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
# Fewer days than this are a length of time: nobody plans for the epoch's first year.
FIRST_DATE = 367
# After a number shown in thousands or millions, these say only that, and name no other unit.
_MULTIPLE = re.compile(
    r"(?i:k|mn|bn|mio|mrd|mln|mill?|tsd|ths?d?|thousands?|millions?|billions?|tausend)\b\.?"
    r"|(?:MM?|B)\b|[TkKM](?=[€$£¥]|EUR|USD|CHF|GBP)|[千천]|百万|백만|'?000s?"
)
_ISO_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


@functools.lru_cache(maxsize=4096)
def reader_for(number: int, code: str | None, epoch: datetime) -> Reader | None:
    """For the format of that number, and that code if the file has one. None if it is plain."""
    if code is None and number in _DATE_OR_TIME:
        return lambda days: (
            time_of_day(days, epoch) if days < 1 else _date(days, epoch, False, False)
        )
    sections = sections_of(code or _BUILT_IN.get(number, ""))
    readers = [_section_reader(section, epoch) for section in sections]
    if len(sections) == 1 and sections[0].condition is None:
        return readers[0]
    if not any(readers):
        return None

    def read(value: float) -> object:
        for section, reader in zip(sections, readers, strict=True):
            if section.applies_to(value):
                return reader(value) if reader else value
        return value

    return read


def with_suffix(value: float, suffix: str, thousands: int) -> object:
    """A number that is shown divided by 1,000 that many times, and with that unit after it."""
    if thousands == 2 and suffix in ("m", "mm"):  # After one comma, these are lengths.
        return value
    if thousands and (multiple := _MULTIPLE.match(suffix)):
        suffix, thousands = suffix[multiple.end() :].strip(), 0
    if thousands and value and not suffix:
        return BadCell(
            f"holds {value:g}, but its format shows that as {value / 1000**thousands:g} "
            "with no unit; format it as a plain number"
        )
    if suffix == "%":  # Only written after the number, so 80 is shown as 80%.
        value /= 100
    return Formatted(value / 1000**thousands, suffix) if suffix else value


def days_in(length: str) -> float | None:
    """Of a length of time as ISO 8601 writes it: `PT1H30M`."""
    match = _ISO_LENGTH.fullmatch(length)
    if match is None:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return (-1 if match[1] else 1) * (days + (hours + (minutes + seconds / 60) / 60) / 24)


def _section_reader(section: Section, epoch: datetime) -> Reader | None:
    letters = section.letters
    has_time, has_day = bool(re.search("[hs]", letters)), "d" in letters
    if "[" in letters:
        return length_of
    if re.search("y|mmm", letters) or (not has_time and re.search("[dm]", letters)):
        return lambda days: _date(days, epoch, has_time, not has_day and not has_time)
    if has_day:
        return lambda days: (
            length_of(days) if days < FIRST_DATE else _date(days, epoch, True, False)
        )
    if has_time:
        return lambda days: time_of_day(days, epoch)
    if "%" in letters:
        return lambda value: Formatted(value, "%")
    suffix, thousands = section.suffix, section.thousands
    if suffix or thousands:
        return lambda value: with_suffix(value, suffix, thousands)
    if letters.count("0") > 1 and not re.search("[.,/e]", letters):
        return lambda value: _padded(value, section)
    return None


def _padded(value: float, section: Section) -> float:
    if not 0 <= value < 1e15 or value % 1:
        return value
    digits = str(int(value))
    places = [at for at, token in enumerate(section.tokens) if token in DIGITS]
    spare = max(len(places) - len(digits), 0)
    if all(section.tokens[at] != "0" for at in places[:spare]):
        return value
    shown = [token.removeprefix('"') for token in section.tokens]
    for at, digit in zip(places, [""] * spare + list(digits), strict=True):
        shown[at] = digit or ("0" if shown[at] == "0" else "")
    return Padded(int(value), "".join(shown).strip())


def length_of(days: float) -> timedelta | BadCell:
    try:
        return timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return BadCell(f"is the number {days:g}, formatted as a time")


def time_of_day(days: float, epoch: datetime) -> object:
    if days >= FIRST_DATE:
        return _date(days, epoch, True, False)
    length = length_of(days)
    if not isinstance(length, timedelta) or length == timedelta(days=1) or days < 0:
        return length
    if length.days:
        return BadCell(
            f"shows a time of day but holds {24 * days:g} hours; format it as [h]:mm or as a number"
        )
    return (datetime.min + length).time()


def _date(days: float, epoch: datetime, with_time: bool, is_month: bool) -> object:
    length = length_of(days)
    first = FIRST_DATE if epoch == EPOCH_1900 else 0
    if not isinstance(length, timedelta) or not first <= length.days <= (datetime.max - epoch).days:
        message = f"is the number {days:g}, formatted as a date; format it as a number"
        # Day 0 is what a look-up makes of an empty cell, and 1900-01-01 is day 1 or 2.
        return NoDate(message, f"the day {days:g}") if days in (0, 1, 2) else BadCell(message)
    when = epoch + length
    if with_time or when.time() != time.min:
        return when
    return month_of(when.year, when.month) if is_month and when.day == 1 else when.date()
