"""Dates as people write them. A `date` is a bare day; a `datetime` has a time of day."""

import calendar
import datetime as dt
import re
import unicodedata
from contextlib import suppress
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from schedkit.zones import (
    is_repeated,
    is_skipped,
    is_zone_name,
    placed,
    with_offset,
    zone_named,
    zone_of,
)

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"[t ,]+(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
_CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)?(?::([0-5]\d))?)? ?([ap]m)?")
_PACKED_CLOCK = re.compile(r"(\d\d?)([0-5]\d)|(\d\d)([0-5]\d)([0-5]\d)")
_DECIMAL_HOURS = re.compile(r"(\d\d?)[.,](\d+)")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.년年] ?(\d\d?) ?[-/.월月] ?(\d\d?) ?[.일日]?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d\d|\d{4})")
_DAY_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th|\.)?[- /]([a-z]{3,9})\.?,?[- /](\d\d|\d{4})")
_NAME_DAY = re.compile(r"([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d\d|\d{4})")
_YEAR_MONTH = re.compile(r"(?P<year>\d{4}) ?[-/년年m] ?(?P<part>\d\d?) ?[월月]?")
_MONTH_YEAR = re.compile(r"(?P<part>\d\d?(?=[-/])|[a-z]{3,9})\.?[-/ ](?P<year>\d{4})")
_WEEK = r"(?:w|wk|cw|kw|week)\.? ?(?P<part>\d\d?)"
_YEAR_WEEK = re.compile(rf"(?P<year>\d{{4}})[-/ ]?{_WEEK}(?:-(?P<day>[1-7]))?")
_WEEK_YEAR = re.compile(rf"{_WEEK}[-/., ]+(?P<year>\d{{4}})")
_ZONE = re.compile(
    r"(?i)(?<=[\dzm])(?:,?\s+|\s*[\[(])(?![ap]m\b|utc\s*$)"
    r"([a-z][\w+-]+(?:/[\w+-]+)*)[\])]?\s*$"
)
_LONGEST = 80
HOW_TO_WRITE = "write it as 2026-03-31 or 2026-03-31 14:00"


class Stretch(date):
    """A month or a week, as its first day."""

    last: date


class ZonedDay(date):
    """A bare day in a named time zone."""

    zone: ZoneInfo


def month_of(year: int, month: int) -> Stretch:
    first = Stretch(year, month, 1)
    first.last = date(year, month, calendar.monthrange(year, month)[1])
    return first


def week_from(day: date) -> Stretch:
    first = Stretch(day.year, day.month, day.day)
    first.last = day + timedelta(days=6)
    return first


def is_date(value: object) -> bool:
    """Whether the value is meant as a date, even if a wrong or an ambiguous one."""
    if isinstance(value, str):
        if len(value) > _LONGEST:
            return False
        day_part, time = _split(_without_zone(value)[0])
        return bool(_spellings(day_part) or (not time and _stretch_in(day_part)))
    return isinstance(value, date)


def read_date(value: object) -> date:
    """The one date that the value can mean. Raises ValueError with a sentence for the user."""
    first, *others = readings(value)
    if others and order_in(value)[0] != ".":  # Nobody writes the month first with points.
        raise ValueError(
            f"{value!r} is ambiguous: it could be {first.day} {_MONTHS[first.month - 1].title()} "
            f"or {others[0].day} {_MONTHS[others[0].month - 1].title()}; write the year first, "
            f"as {date_text(first)} or {date_text(others[0])}"
        )
    return first


def readings(value: object) -> list[date]:
    """The dates that the value can mean: two if day and month can swap."""
    if isinstance(value, date):
        return [value]
    if not isinstance(value, str) or not is_date(value):
        text = str(value)[:_LONGEST]
        if ":" in text and (word := _ZONE.search(text)) and is_date(text[: word.start()]):
            zone_named(word[1])
        raise ValueError(f"{text!r} is not a date; {HOW_TO_WRITE}")
    plain, zone = _without_zone(value)
    day_part, time = _split(plain)
    found: list[date] = []
    if not time and (match := _stretch_in(day_part)):
        with suppress(ValueError, OverflowError):
            found.append(_stretch(match))
    for year, month, day in _spellings(day_part):
        if len(year) < 4:
            raise ValueError(f"{value!r} is ambiguous without a four-digit year; {HOW_TO_WRITE}")
        with suppress(ValueError, OverflowError):
            bare = date(int(year), month, day)
            found.append(_at(bare, time) if time else bare)
    if not found:
        raise ValueError(f"{value!r} is no date in the calendar")
    return [_in_zone(when, zone_named(zone)) if zone else when for when in dict.fromkeys(found)]


def order_in(value: object) -> tuple[str, bool | None]:
    """Of a date with its year last: the sign after its first number, and if that is the day.

    None if the date does not tell.
    """
    text = value if isinstance(value, str) and len(value) <= _LONGEST else ""
    day_part = _split(_without_zone(text)[0])[0]
    if not (match := _YEAR_LAST.fullmatch(day_part)):
        return "", None
    first, second = int(match[1]) > 12, int(match[2]) > 12
    return day_part[match.end(1)], first if first != second else None


def seconds_of_day(text: str) -> int:
    """From midnight to a time of day, which may be 24:00. Raises ValueError."""
    match = _CLOCK.fullmatch(_with_colons(text.strip().lower().removesuffix(".0")))
    if match and not (match[4] and int(match[1]) > 12):
        hour = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
        seconds = 3600 * hour + 60 * int(match[2] or 0) + int(match[3] or 0)
        if seconds <= 86_400:
            return seconds
    raise ValueError("must be a time of day, such as 06:00")


def time_alone(value: object) -> dt.time | None:
    """The time of day, if the value is surely one: `9:00` and `9 am` are, but `9` is hours."""
    if isinstance(value, str) and (":" in value or value.rstrip()[-2:].lower() in ("am", "pm")):
        with suppress(ValueError):
            return (datetime.min + timedelta(seconds=seconds_of_day(value))).time()
    return value if isinstance(value, dt.time) else None


def date_text(when: date) -> str:
    if not isinstance(when, datetime):
        return when.isoformat() + (f" {when.zone.key}" if isinstance(when, ZonedDay) else "")
    if zone := zone_of(when):
        shown = with_offset(when) if is_repeated(when) else when.replace(tzinfo=None)
        return f"{date_text(shown)} {zone.key}"
    return when.isoformat(" ", "auto" if when.second or when.microsecond else "minutes")


def as_datetime(when: date) -> datetime:
    """A bare day starts at midnight. A zone without a name is fixed at its offset on that day."""
    if not isinstance(when, datetime):
        clock = datetime(when.year, when.month, when.day)
        if isinstance(when, ZonedDay):
            return placed(clock, clock.replace(tzinfo=when.zone))
        return clock
    zone = zone_of(when)
    return with_offset(when).astimezone(UTC).astimezone(zone) if zone else with_offset(when)


def existing(when: datetime) -> datetime:
    """Raises ValueError if the clocks of its zone never show that time."""
    if is_skipped(when):
        clock = date_text(when.replace(tzinfo=None))
        raise ValueError(f"{clock} does not exist in {when.tzinfo}, whose clocks skip it")
    return when


def _with_colons(text: str) -> str:
    """For a time of day as 0830, 083000 or 8.5. Raises ValueError if it could be two."""
    if packed := _PACKED_CLOCK.fullmatch(text):
        return ":".join(filter(None, packed.groups()))
    if not (match := _DECIMAL_HOURS.fullmatch(text)):
        return text
    hour, decimals = int(match[1]), match[2].rstrip("0").ljust(2, "0")
    # 8.30 is how many write 08:30, and 0.25 is how a spreadsheet stores 06:00.
    could_be_minutes = len(decimals) == 2 and decimals < "60" and decimals not in ("25", "50")
    if decimals != "00" and (could_be_minutes or not hour):
        raise ValueError("could be decimal hours or not; give it with a colon, such as 08:30")
    minutes = round(60 * float(f"{hour}.{decimals}"))
    return f"{minutes // 60}:{minutes % 60:02}"


def _without_zone(text: str) -> tuple[str, str]:
    """The text, and the name of the time zone that ends it."""
    if (match := _ZONE.search(text)) and is_zone_name(match[1]):
        return text[: match.start()], match[1]
    return text, ""


def _in_zone(when: date, zone: ZoneInfo) -> date:
    if not isinstance(when, datetime):
        if isinstance(when, Stretch):
            raise ValueError("a month or a week takes no time zone; give a day")
        day = ZonedDay(when.year, when.month, when.day)
        day.zone = zone
        return day
    if not MINYEAR < when.year < MAXYEAR:
        raise ValueError(f"the year {when.year} takes no time zone")
    if when.tzinfo is None:
        return existing(when.replace(tzinfo=zone))
    if (there := when.astimezone(zone)).utcoffset() != when.utcoffset() != timedelta():
        raise ValueError(f"{date_text(when)} has another offset than {zone.key} has then")
    return there


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    plain = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", text).lower().split()))
    time = _TIME.search(plain)
    return (plain[: time.start()] if time else plain), time


def _spellings(text: str) -> list[tuple[str, int, int]]:
    if match := _YEAR_FIRST.fullmatch(text):
        return [(match[1], int(match[2]), int(match[3]))]
    if match := _YEAR_LAST.fullmatch(text):
        return [(match[3], int(match[2]), int(match[1])), (match[3], int(match[1]), int(match[2]))]
    if match := _DAY_NAME.fullmatch(text):
        day, name, year = match.groups()
    elif match := _NAME_DAY.fullmatch(text):
        name, day, year = match.groups()
    else:
        return []
    return [(year, _month_named(name), int(day))] if _month_named(name) else []


def _stretch_in(text: str) -> re.Match[str] | None:
    patterns = (_YEAR_MONTH, _MONTH_YEAR, _YEAR_WEEK, _WEEK_YEAR)
    matches = (match for pattern in patterns if (match := pattern.fullmatch(text)))
    return next(
        (one for one in matches if one["part"].isdigit() or _month_named(one["part"])), None
    )


def _stretch(match: re.Match[str]) -> date:
    year, part = int(match["year"]), match["part"]
    if match.re in (_YEAR_MONTH, _MONTH_YEAR):
        return month_of(year, int(part) if part.isdigit() else _month_named(part))
    if day := match.groupdict().get("day"):
        return date.fromisocalendar(year, int(part), int(day))
    return week_from(date.fromisocalendar(year, int(part), 1))


def _month_named(name: str) -> int:
    return next((n for n, month in enumerate(_MONTHS, 1) if month.startswith(name)), 0)


def _at(day: date, time: re.Match[str]) -> datetime:
    hour, minute, second = int(time["hour"]), int(time["minute"]), float(time["second"] or 0)
    if (hour, minute, second) > (24, 0, 0) or (time["half"] and hour > 12):
        raise ValueError("no such time")
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "pm" else 0)
    when = as_datetime(day) + timedelta(hours=hour, minutes=minute, seconds=second)
    zone = (time["zone"] or "").replace(":", "")
    if zone in ("", "z", "utc"):
        return when.replace(tzinfo=UTC if zone else None)
    offset = timedelta(hours=int(zone[1:3]), minutes=int(zone[3:] or 0))
    return when.replace(tzinfo=timezone(-offset if zone[0] == "-" else offset))
