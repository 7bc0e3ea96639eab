"""What became of the rows of one export."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

_MOST_REASONS = 8


@dataclass(eq=False)
class Account:
    origin: str
    """The file, or the query."""
    total: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    """How many of them were left out, by reason."""
    made: int | None = None
    """For a matrix: the rows of the table that its cells gave."""
    lost: Counter[str] = field(default_factory=Counter)
    """How many of those were left out."""
    notes: list[str] = field(default_factory=list)
    """What was done to the rows that stay."""
    inputs: dict[str, "Account"] = field(default_factory=dict)
    """For a query: its sources, by name."""

    @property
    def had_rows(self) -> bool:
        return bool(self.total or (self.inputs and all(one.total for one in self.inputs.values())))

    def leave_out(self, reason: str, count: int = 1) -> None:
        if count:
            (self.dropped if self.made is None else self.lost)[reason] += count

    def note(self, label: str, counts: Mapping[str, int]) -> None:
        """Such as `empty: 3 due`."""
        if told := [f"{count:,} {name}" for name, count in counts.items() if count]:
            self.notes.append(f"{label}: {', '.join(told)}")

    def line(self, told: set["Account"]) -> str:
        """A source that is `told` already is given by its rows alone. Adds the others to those."""
        inputs = ", ".join(
            f"{name} [{f'{one.total - one.dropped.total():,}' if one in told else one}]"
            for name, one in self.inputs.items()
        )
        told.update(self.inputs.values())
        return f"{self}; from {inputs}" if inputs else str(self)

    def __str__(self) -> str:
        text = _tally(self.total, self.dropped, f" of {self.origin}")
        if self.made is not None:
            text += f", whose cells give {_tally(self.made, self.lost, '')}"
        return "; ".join([text, *self.notes])


def _tally(total: int, dropped: Counter[str], origin: str) -> str:
    text = f"{total:,} row{'s' * (total != 1)}{origin}"
    if not dropped:
        return text
    ranked = dropped.most_common()
    reasons = [f"{count:,} {reason}" for reason, count in ranked[:_MOST_REASONS]]
    if others := sum(count for _, count in ranked[_MOST_REASONS:]):
        reasons.append(f"{others:,} others")
    return f"{total - dropped.total():,} of {text} ({', '.join(reasons)})"
