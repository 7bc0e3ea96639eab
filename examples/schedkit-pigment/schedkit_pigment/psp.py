"""CSPLib's `.psp` files.

By line, ignoring blank ones: periods; items; a 0/1 row of orders per item; the stocking cost; the
changeover matrix; and, if known, the optimum or a lower and an upper bound.
"""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from schedkit import FileFormat, InputError, InputWarning
from schedkit_pigment.model import Pigment


class PspFormat(FileFormat):
    """CSPLib's format for the pigment sequencing problem."""

    suffixes = (".psp",)

    def decode(self, content: bytes) -> dict[str, Any]:
        lines = _Lines(content)
        periods, items = lines.count("the number of periods"), lines.count("the number of items")
        data = {
            "problem": Pigment.kind,
            "periods": periods,
            "items": items,
            "orders": _orders(lines, items, periods),
            "stocking_cost": lines.take("the stocking cost", 1)[0],
            "changeovers": _changeovers(lines, items),
        }
        if lines.left:
            *bound, data["published_cost"] = lines.take("the optimum or two bounds", 1, 2)
            data["published_bound"] = bound[0] if bound else None
        if lines.left:
            lines.take("the rest")
            raise lines.error("nothing may follow the optimum")
        return data

    def encode(self, data: Mapping[str, Any]) -> bytes:
        if data.get("problem") != Pigment.kind or "orders" not in data:
            raise InputError("a .psp file can only hold a pigment instance")
        problem = Pigment.model_validate({k: v for k, v in data.items() if k != "problem"})
        if problem.name or problem.notes:
            warnings.warn("a .psp file has no place for the name and notes", InputWarning, 2)
        items, periods = range(1, problem.items + 1), range(1, problem.periods + 1)
        dues, costs = problem.dues(), problem.changeover_costs()
        published = (problem.published_bound, problem.published_cost)
        rows: list[list[Any]] = [
            [problem.periods],
            [problem.items],
            *([period in dues.get(item, ()) for period in periods] for item in items),
            [problem.stocking_cost],
            *([costs.get((old, new), 0) for new in items] for old in items),
            [value for value in published if value is not None and published[1] is not None],
        ]
        lines = (" ".join(str(float(value)).removesuffix(".0") for value in row) for row in rows)
        return "\n".join(lines).strip().encode() + b"\n"


class _Lines:
    def __init__(self, content: bytes) -> None:
        text = content.decode("utf-8-sig", errors="replace")
        numbered = enumerate(map(str.split, text.splitlines()), 1)
        self.left = [(number, words) for number, words in numbered if words][::-1]
        self._number = 0

    def take(self, what: str, *lengths: int) -> list[float]:
        """The next line's numbers. There must be one of `lengths` of them, if any is given."""
        if not self.left:
            raise InputError(f"the file ends before {what}")
        self._number, words = self.left.pop()
        if lengths and len(words) not in lengths:
            wanted = " or ".join(map(str, lengths))
            raise self.error(f"{what} takes {wanted} numbers, and the line has {len(words)}")
        return [self._parsed(word, what) for word in words]

    def count(self, what: str) -> int:
        (value,) = self.take(what, 1)
        if value < 1 or not value.is_integer():
            raise self.error(f"{what} must be a positive whole number, not {value:g}")
        return int(value)

    def error(self, message: str) -> InputError:
        return InputError(f"line {self._number}: {message}")

    def _parsed(self, word: str, what: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise self.error(f"{word[:20]!r} in {what} is not a number of 0 or more")
        return value


def _orders(lines: _Lines, items: int, periods: int) -> list[dict[str, int]]:
    orders = []
    for item in range(1, items + 1):
        for period, wanted in enumerate(lines.take(f"the order row of item {item}", periods), 1):
            if wanted not in (0, 1):
                raise lines.error(f"the order in period {period} must be 0 or 1, not {wanted:g}")
            if wanted:
                orders.append({"item": item, "period": period})
    return orders


def _changeovers(lines: _Lines, items: int) -> list[dict[str, float]]:
    matrix = [lines.take("changeover row 1")]
    side = len(matrix[0])
    if side < items:
        raise lines.error(f"changeover row 1 takes {items} numbers, and the line has {side}")
    matrix += [lines.take(f"changeover row {row}", side) for row in range(2, side + 1)]
    if side > items:
        message = (
            f"the changeover matrix is {side} × {side} for {items} items: its top left is used"
        )
        warnings.warn(message, InputWarning, 2)
    return [
        {"from_item": old, "to_item": new, "cost": cost}
        for old, row in enumerate(matrix[:items], 1)
        for new, cost in enumerate(row[:items], 1)
        if old != new or cost
    ]
