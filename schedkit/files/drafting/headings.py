"""What a header or a title may mean, and the unit that it states."""

import functools
import re
from collections.abc import Iterator, Mapping
from enum import IntEnum

from schedkit.files.drafting.vocabulary import (
    index,
    key_of,
    listed,
    phrases_in,
    singular,
    split_words,
    unit_spellings,
    words_of,
)
from schedkit.files.values.unit_names import is_known_unit, parse_unit

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Units to the reader, but at the start of a unit they belong to the header: `Time per piece`.
_NO_UNITS = {"time", "qty", "quantity", "item", "part", "money", "to", "m", "d", "w", "y", "in"}


class Fit(IntEnum):
    """How surely a header has a meaning."""

    NONE = 0
    HINT = 1
    """A part of it may have that meaning."""
    PART = 2
    """A part of it has."""
    MAYBE = 3
    NAMED = 4
    """As `Item name`: sure, unless there is a code too."""
    SURE = 5


@functools.lru_cache(maxsize=20_000)
def meanings(header: str) -> Mapping[str, Fit]:
    stem, unit = split_unit(header)
    found = _whole(header)
    if not found:
        found = _whole(_BRACKETS.sub(" ", header)) or _whole(stem) or _parts(stem)
        remarks = (text for text in _BRACKETS.findall(header) if not unit_in(text))
        # `Stock (blocked)` is not the stock.
        if any(" ".join(split_words(text)) not in listed("grammar", "remarks") for text in remarks):
            found = {name: min(sure, Fit.MAYBE) for name, sure in found.items()}
    return _with_unit(found, unit, bool(words_of(stem)))


def fit(header: str, name: str) -> Fit:
    """`name` may be any plugin's column, which the vocabulary need not know."""
    known = meanings(header).get(name, Fit.NONE)
    stem, unit = split_unit(header)
    is_own = key_of(name) in (key_of(header), unit and key_of(stem))
    return Fit.SURE if is_own and not known else known


def topics_of(title: str, tables: Mapping[str, object]) -> set[str]:
    """The tables, and other parts of [titles], that a title speaks of."""
    known, own = index("titles"), {key_of(table): table for table in tables}
    keys = phrases_in(title, known.keys() | own.keys())
    return {name for key in keys for name in known.get(key, ())} | {own[k] for k in keys & set(own)}


@functools.lru_cache(maxsize=20_000)
def split_unit(header: str) -> tuple[str, str]:
    """The words, and the unit in our own spelling: `Tiempo (minutos)` gives `Tiempo` and `min`."""
    marked = [unit for text in _BRACKETS.findall(header) if (unit := unit_in(text))]
    words = split_words(_BRACKETS.sub(" ", header))
    tails = ((at, unit_in(" ".join(words[at:]))) for at in range(len(words)))
    at, tail = next(
        ((at, unit) for at, unit in tails if unit and words[at] not in _NO_UNITS), (len(words), "")
    )
    if marked and not tail.startswith("per "):
        return " ".join(words), marked[-1]
    unit = " ".join([*marked[-1:], tail]).strip()
    return " ".join(words[:at]).removesuffix(" in"), re.sub(r"^(per \w+) (\w+)$", r"\2 \1", unit)


def unit_in(text: str) -> str:
    """Empty unless the whole text is a unit."""
    if is_known_unit(text):
        return text.strip().replace(" / ", "/").replace(" in ", " ")
    spelt = " ".join(unit_spellings().get(singular(word), word) for word in split_words(text))
    return unit_in(spelt) if is_known_unit(spelt) else ""


def _whole(text: str) -> dict[str, Fit]:
    found = _exact(key_of(text))
    for key, most in _without_affix(text, is_known=bool(found)):
        for name, sure in _exact(key).items():
            found.setdefault(name, min(sure, most))
    return found


def _exact(key: str) -> dict[str, Fit]:
    sure = dict.fromkeys(index("sure").get(key, ()), Fit.SURE)
    return sure | dict.fromkeys(index("maybe").get(key, ()), Fit.MAYBE)


def _without_affix(text: str, is_known: bool) -> Iterator[tuple[str, Fit]]:
    """`Item no.`, `itemno` and `Código de artículo` are as good as the word alone."""
    words, key = words_of(text), key_of(text)
    for affixes, most in (("code", Fit.SURE), ("name", Fit.NAMED)):
        for affix in sorted(listed("grammar", affixes)):
            if words[1:] and words[-1] == affix:
                yield "".join(words[:-1]), most
            elif words[1:] and words[0] == affix and not is_known:
                yield "".join(words[1:]), most
            elif len(affix.encode()) > 1 and key.endswith(affix) and not is_known:
                stem = key.removesuffix(affix)
                yield stem, most if len(stem.encode()) > 3 else Fit.MAYBE


def _parts(text: str) -> dict[str, Fit]:
    stems = (text, *(stem for stem, _ in _without_affix(text, is_known=False)))
    known = index("sure").keys() | index("maybe").keys()
    found: dict[str, Fit] = {}
    for key in {key for stem in stems for key in phrases_in(stem, known)}:
        for name, sure in _exact(key).items():
            found[name] = max(found.get(name, Fit.NONE), Fit.PART if sure > Fit.MAYBE else Fit.HINT)
    found.pop("identifier", None)
    return {"aside": Fit.PART} if "aside" in found else found


def _with_unit(found: dict[str, Fit], unit: str, has_words: bool) -> dict[str, Fit]:
    """`min/pc` marks a time for each piece, and `kg/h` a rate."""
    parsed = parse_unit(unit)
    above, below = ({term.measure for term in side} for side in parsed[:2])
    if not below or "money" in above or len(below) > 1:
        return found
    is_plain = not has_words or any(
        found.get(name, Fit.NONE) >= Fit.MAYBE for name in ("rate", "run_time", "piece_time")
    )
    if above == {"time"} and "time" not in below:
        return {"piece_time": Fit.SURE} if is_plain else found or {"piece_time": Fit.PART}
    if not above and below == {"time"} and found.get("quantity") == Fit.SURE:
        return {"rate": Fit.MAYBE}
    if above and "time" not in above and below == {"time"}:
        return {"rate": Fit.SURE} if is_plain else found or {"rate": Fit.PART}
    return found
