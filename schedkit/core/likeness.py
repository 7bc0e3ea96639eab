"""Names that a person would take for one: they differ only in case, spacing or leading zeros."""

import re
from collections.abc import Collection

# Each begins with a plain character, which is far quicker to search for than a look-behind.
_LEADING_ZEROS = re.compile(r"0(?<![\d.,]0)0*(?=\d)")
_GAP = re.compile(r" (?:(?<!\d )|(?!\d))")  # One between digits counts: `1 12` is not `11 2`.


def likeness(name: str) -> str:
    """What such names have in common."""
    return _LEADING_ZEROS.sub("", _unspaced(name.casefold()))


def alike_pairs(names: Collection[str]) -> dict[str, str]:
    """Of different names: each that is like an earlier one, with that one."""
    # All at once, since most tables have none and some are long.
    if len(set(likeness("\0".join(names)).split("\0"))) == len(names):
        return {}
    first: dict[str, str] = {}
    pairs = ((name, first.setdefault(likeness(name), name)) for name in names)
    return {name: other for name, other in pairs if name != other}


def difference(one: str, other: str) -> str:
    """In words, for two names that are alike."""
    if one.casefold() == other.casefold():
        return "case"
    if _unspaced(one.casefold()) != _unspaced(other.casefold()):
        return "leading zeros"
    return "spacing" if _unspaced(one) == _unspaced(other) else "case and spacing"


def _unspaced(name: str) -> str:
    return _GAP.sub("", " ".join(name.split()))
