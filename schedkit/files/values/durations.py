"""Lengths of time in several units: `1 h 30 min`, `1d 4h`, `1h30`, `PT1H30M`."""

import re

from schedkit.files.values.unit_names import parse_unit

_LONGEST = 60
_NUMBER = r"\d+(?:[.,]\d\d?)?"  # Three decimals could be thousands.
_PART = re.compile(rf"({_NUMBER}) ?([^\W\d_]+)\.?(?:,? and |,? ?)")
# ISO 8601, without years and months, which have no fixed length.
_ISO = re.compile(
    r"p(?=.*\d)(?:(N)w)?(?:(N)d)?(?:t(?:(N)h)?(?:(N)m)?(?:(N)s)?)?".replace("N", r"\d+(?:[.,]\d+)?")
)
_ISO_SECONDS = (604_800, 86_400, 3600, 60, 1)
_DAYS_AND_CLOCK = re.compile(r"(\d+) ?d(?:ays?)?,? (\d\d?):([0-5]\d)(?::([0-5]\d))?")
_LIKE_A_CLOCK = re.compile(r"\d+ ?h ?[0-5]\d")


def duration_hours(text: str, could_be_clock: bool = False) -> float | None:
    """None unless the text is such a length. Where it `could_be_clock`, `8h30` is none."""
    if len(text) > _LONGEST:
        return None
    plain = " ".join(text.casefold().split())
    if match := _ISO.fullmatch(plain) or _DAYS_AND_CLOCK.fullmatch(plain):
        parts = zip(match.groups("0")[::-1], _ISO_SECONDS[::-1], strict=False)
        return _hours(list(parts))
    if _LIKE_A_CLOCK.fullmatch(plain) and not could_be_clock:
        plain += "min"
    found = _PART.findall(plain)
    if len(found) < 2 or _PART.sub("", plain):
        return None
    sizes = [_seconds_in(word) for _, word in found]
    # In `1m 2d`, the m is no minute.
    if 0 in sizes or sizes != sorted(set(sizes), reverse=True):
        return None
    return _hours([(number, size) for (number, _), size in zip(found, sizes, strict=True)])


def _seconds_in(word: str) -> int:
    terms = parse_unit("min" if word == "m" else word).above
    return int(terms[0].size * 3600) if terms and terms[0].measure == "time" else 0


def _hours(parts: list[tuple[str, int]]) -> float:
    return sum(float(number.replace(",", ".")) * seconds for number, seconds in parts) / 3600
