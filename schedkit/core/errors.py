"""What goes wrong because of the input, as opposed to a bug."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from schedkit.core.likeness import difference, likeness

# Up to this many rows with one cause get a line each.
_FEW_ROWS, _FEW_VALUES = 2, 5
_VALUE = re.compile(r"""'[^']*'|"[^"]*"|-?\d(?:[\d.,:e+-]*\d)?""")
_ADVICE = re.compile(r"; did you mean .*|; write .*|: it could be .*")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and where. Rows count from 1."""

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    file: str | None = None
    cell: str | None = None
    header: str | None = None
    """What a linked file calls the column."""
    context: str | None = None
    """What the row holds, if it stands in no file."""

    @classmethod
    def for_rows(cls, rows: Sequence[int], message: str, table: str, column: str) -> list[Self]:
        """One fault for all of these rows, if there are any. The message is a whole sentence."""
        more = len(rows) - 1
        also = f" The same holds for {more:,} more row{'s' * (more > 1)}." if more else ""
        return [cls(message + also, table, row, column) for row in rows[:1]]

    @staticmethod
    def suggestion(word: str, known: Iterable[str]) -> str:
        """For the end of a message: the known word that was most likely meant, if any."""
        return did_you_mean(word, known)

    @staticmethod
    def lookalikes(words: Iterable[str], known: Iterable[str]) -> dict[str, str]:
        """A `suggestion` for each word that is known but for case, spacing or leading zeros."""
        alike = {likeness(name): name for name in known}
        return {
            word: f"; did you mean {name!r}? They differ only in {difference(word, name)}"
            for word in words
            if (name := alike.get(likeness(word), word)) != word
        }

    def __str__(self) -> str:
        parts = (
            self.file,
            self.table and f"table {self.table}",
            self.row and f"row {self.row}",
            self.column and f"{'column' if self.table else 'setting'} {self.column}",
            self.header and f"header {self.header!r}",
            self.cell and f"cell {self.cell}",
        )
        place = ", ".join(part for part in parts if part)
        text = f"{place}: {self.message}" if place else self.message
        return f"{text} [{self.context}]" if self.context else text


class InputError(Exception):
    """Bad input or usage. `faults` holds everything that was found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, condensed(self.faults)))


class InputWarning(UserWarning):
    """Part of the input was not used."""


class SolverError(Exception):
    """A native solver failed. The run keeps its best plan and reports this as a warning."""


def condensed(faults: Iterable[Fault]) -> list[Fault]:
    """One fault for all the rows of a column that have the same cause."""
    groups: dict[object, list[Fault]] = {}
    for fault in faults:
        cause = _VALUE.sub("", _ADVICE.sub("", fault.message))
        key = (fault.file, fault.table, fault.column, cause) if fault.row else fault
        groups.setdefault(key, []).append(fault)
    lines = []
    for group in groups.values():
        alike: dict[str, list[Fault]] = {}
        for fault in group:
            alike.setdefault(fault.message, []).append(fault)
        has_own_advice = len(alike) <= _FEW_VALUES and any("?" in message for message in alike)
        for own in alike.values() if has_own_advice else [group]:
            lines += [_with_count(own)] if len(own) > _FEW_ROWS else own
    return lines


def _with_count(faults: Sequence[Fault]) -> Fault:
    first, *others = faults
    rows = list(dict.fromkeys(str(fault.row) for fault in others))
    shown = set(_VALUE.findall(first.message))
    values = ([v for v in _VALUE.findall(one.message) if v not in shown] for one in others)
    listed = list(dict.fromkeys(own[0] for own in values if own))
    what = "rows" if len(rows) == len(others) else "cells, in rows"
    message = f"{first.message.rstrip('.')}{'' if first.message.endswith('?') else '.'}"
    message += f" The same holds for {len(others):,} more {what}: {_first_few(rows)}"
    return replace(first, message=message + (f" ({_first_few(listed)})" if listed else ""))


def _first_few(words: Sequence[str]) -> str:
    return ", ".join([*words[:_FEW_VALUES], *["…"] * (len(words) > _FEW_VALUES)])


def some_of(names: Iterable[str], most: int, joint: str = ", ") -> str:
    """The first few different ones, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if distinct[most:] else ""
    return joint.join(distinct[:most]) + more


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most likely misspells."""
    folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    names = list(known)
    # Zeros are easy to overlook, and enough of them would hide the name from `closest`.
    if (hint := Fault.lookalikes([word], names).get(word, "")).endswith("zeros"):
        return hint
    match = closest(word, names)
    return f"; did you mean {match!r}?" if match else ""


def how_to_empty(column: str) -> str:
    """For a 0 that stands for no value."""
    return f"empty the cell, or give its link empty = {{ {column} = 0 }}"


def unknown_name(what: str, word: str, known: Iterable[str]) -> str:
    names = list(known)
    hint = did_you_mean(word, names) or f"; choose from {', '.join(names) or 'none'}"
    return f"unknown {what} {word!r}{hint}"
