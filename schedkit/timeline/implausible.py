"""Data warnings for numbers that are allowed, but that an export most likely means otherwise."""

from collections.abc import Iterable

from schedkit.core.errors import Fault, how_to_empty

# A machine may well be a few times as fast as its rates say.
_LARGEST_EFFICIENCY = 5


def efficiency_doubts(efficiencies: Iterable[float]) -> list[Fault]:
    """For a problem's `doubts`: those in the table `machines` that look like per cent."""
    large = {n: value for n, value in enumerate(efficiencies, 1) if value > _LARGEST_EFFICIENCY}
    first = next(iter(large.values()), 0)
    message = (
        f"makes the machine {first:g} times as fast as its rates. If it is per cent, write "
        f'{first:g}%, or give its link units = {{ efficiency = "%" }}.'
    )
    return Fault.for_rows(list(large), message, "machines", "efficiency")


def zero_doubts(table: str, column: str, is_zero: Iterable[bool], effect: str) -> list[Fault]:
    """For a problem's `doubts`: the rows with a 0 that has that effect, where ERPs mean none."""
    rows = [number for number, applies in enumerate(is_zero, 1) if applies]
    message = f"is 0, so {effect}. If 0 stands for none, {how_to_empty(column)}."
    return Fault.for_rows(rows, message, table, column)
