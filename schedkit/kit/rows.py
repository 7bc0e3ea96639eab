"""Between a plan's table and its items in their lanes."""

from dataclasses import dataclass
from typing import Any

from schedkit.core.problem import Solution
from schedkit.core.schema import shapes_of, tables_of


@dataclass
class Draft:
    """A plan in numbers. Items and lanes are the positions of their rows in the instance."""

    lanes: list[list[int]]
    """Each lane's items, in order. Any other item is left out of the plan."""
    values: dict[str, list[float]]
    """By the plan's column and then by item, coded as the instance's columns are."""


class PlanTable:
    """The plan's table with a row for each item, and the part that each of its columns plays."""

    def __init__(self, plugin: Any) -> None:
        owner, model = type(plugin).__name__, plugin.solution
        found = [
            (table, row_type, name)
            for table, row_type in tables_of(model).items()
            for name, shape in shapes_of(row_type).items()
            if shape.column.refers_to == plugin.items
        ]
        if not found:
            raise TypeError(f"{owner}: a column of the plan must have refers_to={plugin.items!r}")
        self.table, self.row_type, self.item = found[0]
        self.shapes = {n: s for n, s in shapes_of(self.row_type).items() if n != self.item}
        lanes = [n for n, s in self.shapes.items() if s.column.refers_to == (plugin.lanes or "")]
        if plugin.lanes and not lanes:
            raise TypeError(f"{owner}: a column of the plan must have refers_to={plugin.lanes!r}")
        self.lane = lanes[0] if lanes else None
        decided = (*plugin.choices, *plugin.amounts)
        if unknown := [name for name in decided if name not in self.shapes]:
            raise TypeError(f"{owner}: the plan's table {self.table} has no column {unknown[0]!r}")
        self.outputs = [
            name
            for name, shape in self.shapes.items()
            if name not in (*decided, self.lane)
            and (shape.kind != "text" or shape.column.refers_to)
        ]
        """Those that the pricing function fills."""
        self.columns = [*decided, *self.outputs]

    def rows_in_order(self, solution: Solution) -> list[Any]:
        """By the first of the `outputs`, which is usually the start."""
        rows = list(getattr(solution, self.table))
        numeric = [n for n in self.outputs if self.shapes[n].kind == "number"]
        return sorted(rows, key=lambda row: [getattr(row, name) or 0 for name in numeric[:1]])
