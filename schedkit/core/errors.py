"""What goes wrong because of the input, as opposed to a bug."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and where. Rows count from 1."""

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    file: str | None = None
    cell: str | None = None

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

    def __str__(self) -> str:
        parts = (
            self.file,
            self.table and f"table {self.table}",
            self.row and f"row {self.row}",
            self.column and f"{'column' if self.table else 'setting'} {self.column}",
            self.cell and f"cell {self.cell}",
        )
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """Bad input or usage. `faults` holds everything that was found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class InputWarning(UserWarning):
    """Part of the input was not used."""


class SolverError(Exception):
    """A native solver failed. The run keeps its best plan and reports this as a warning."""


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most likely misspells."""
    folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    match = closest(word, known)
    return f"; did you mean {match!r}?" if match else ""


def unknown_name(what: str, word: str, known: Iterable[str]) -> str:
    names = list(known)
    hint = did_you_mean(word, names) or f"; choose from {', '.join(names) or 'none'}"
    return f"unknown {what} {word!r}{hint}"
