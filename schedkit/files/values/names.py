"""The comparison of names as people type them."""

import functools
import re
import unicodedata
from collections.abc import Iterable


@functools.lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """What stays of a keyword without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def match_name(given: object, names: Iterable[str]) -> str | None:
    """The keyword that `given` spells, in whatever case or spacing."""
    if not isinstance(given, str):
        return None
    folded = fold(given)
    alike = [name for name in names if name == given or (folded and fold(name) == folded)]
    return given if given in alike else alike[0] if len(alike) == 1 else None


def plain_text(text: str) -> str:
    """One spelling for text that looks the same: composed accents, ordinary spaces."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def name_text(value: object) -> str:
    """A name as it is compared: 101.0 is 101, and invisible padding is no part of it."""
    if type(value) is str and value.isascii() and "\0" not in value:
        return value.strip()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return plain_text(str(value)).strip().strip("\u200b\ufeff\0").strip()
