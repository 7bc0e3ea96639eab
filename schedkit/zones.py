"""Time zones, and the two ways to count hours in one: as they pass, and as its clocks show them.

Python adds to and subtracts from a datetime by the clock. A plan counts hours as they pass.
"""

import difflib
import functools
from bisect import bisect_left
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo, available_timezones

HOUR = timedelta(hours=1)
_SECOND = timedelta(seconds=1)


def zone_named(name: str) -> ZoneInfo:
    """In any case. Raises ValueError with a sentence for the user."""
    if key := _keys().get(name.lower()):
        return ZoneInfo(key)
    near = difflib.get_close_matches(name.lower(), _keys(), n=1, cutoff=0.8)
    near += [key for key in _keys() if key.endswith(f"/{name.lower()}")]
    hint = f"did you mean {_keys()[near[0]]!r}?" if near else "name one such as Europe/Berlin"
    raise ValueError(f"{name!r} is no time zone; {hint}")


def is_zone_name(name: str) -> bool:
    """Whether it is meant as one, even if its place is misspelt."""
    return name.lower() in _keys() or name.lower().startswith(_areas())


def zone_of(when: datetime | None) -> ZoneInfo | None:
    """The named zone, whose clocks may change. None for a fixed offset."""
    own = when.tzinfo if when else None
    key = getattr(own, "key", None) or getattr(own, "zone", None)  # The second is pytz's.
    return ZoneInfo(key) if key and key != "UTC" else None


def with_offset(when: datetime) -> datetime:
    """With its offset for its zone, so that sums and differences count hours as they pass."""
    offset = when.utcoffset()
    return when if offset is None else when.replace(tzinfo=timezone(offset), fold=0)


def after(origin: datetime, length: timedelta) -> datetime:
    """The time once that long has passed. Raises OverflowError outside the calendar."""
    zone = zone_of(origin)
    return (with_offset(origin) + length).astimezone(zone) if zone else origin + length


def placed(clock: datetime, origin: datetime) -> datetime:
    """A time without a zone, in that of `origin`.

    One that comes twice is the first. One that the clocks skip is the moment at which they jump.
    """
    zone = zone_of(origin)
    when = clock.replace(tzinfo=zone or origin.tzinfo)
    return _change_at(when).astimezone(zone) if zone and _jump_at(when) > timedelta() else when


def is_repeated(when: datetime) -> bool:
    """Whether the clocks of its zone show that time twice."""
    return _jump_at(when) < timedelta()


def is_skipped(when: datetime) -> bool:
    """Whether the clocks of its zone jump over that time. They do reach the one they jump from."""
    return _jump_at(when) > timedelta() and with_offset(when) != _change_at(when)


def local(when: datetime) -> datetime:
    """Without a named zone, as people there write it: with an offset only where that is needed."""
    if zone_of(when) is None:
        return when
    return with_offset(when) if is_repeated(when) else when.replace(tzinfo=None)


def clock_hours(origin: datetime | None, hours: float) -> float:
    """How far the clocks have moved from `origin` when so many hours have passed."""
    if origin is None or zone_of(origin) is None:
        return hours
    try:
        return hours + _gain(origin, after(origin, hours * HOUR))
    except OverflowError:
        return hours


def passed_hours(origin: datetime | None, hours: float) -> float:
    """The reverse of `clock_hours`."""
    if origin is None or zone_of(origin) is None:
        return hours
    try:
        clock = origin.replace(tzinfo=None) + hours * HOUR
        when = placed(clock, origin)
    except OverflowError:
        return hours
    return hours + ((when.replace(tzinfo=None) - clock) / HOUR - _gain(origin, when))


def on_axis(origin: datetime, hours: float) -> datetime:
    """The clock time for a chart, which never runs back: a repeated hour passes at half speed."""
    when = after(origin, hours * HOUR)
    if is_repeated(when):
        change, twice = _change_at(when), -_jump_at(when)
        when = change.astimezone(when.tzinfo) + (with_offset(when) - change + twice) / 2
    return when.replace(tzinfo=None)


def _gain(earlier: datetime, later: datetime) -> float:
    return ((later.utcoffset() or timedelta()) - (earlier.utcoffset() or timedelta())) / HOUR


def _jump_at(when: datetime) -> timedelta:
    """How far the clocks are set forward across that time."""
    before, then = (when.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return then - before


def _change_at(when: datetime) -> datetime:
    """The moment of the change that skips or repeats that time."""
    whole = when.replace(microsecond=0)
    first, last = sorted(whole.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    final = last.astimezone(when.tzinfo).utcoffset()

    def has_changed(seconds: int) -> bool:
        return (first + seconds * _SECOND).astimezone(when.tzinfo).utcoffset() == final

    return first + _SECOND * bisect_left(range((last - first) // _SECOND), True, key=has_changed)


@functools.cache
def _areas() -> tuple[str, ...]:
    return tuple({key[: key.index("/") + 1] for key in _keys() if "/" in key})


@functools.cache
def _keys() -> dict[str, str]:
    # The zone of whichever computer reads the file would make its meaning vary.
    return {key.lower(): key for key in sorted(available_timezones() - {"localtime"})}
