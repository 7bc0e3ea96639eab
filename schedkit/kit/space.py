"""The plans of one instance, as the kit sees them. Nothing here is compiled."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from schedkit.core.problem import Problem
from schedkit.kit.named import named
from schedkit.kit.rows import Draft, PlanTable
from schedkit.kit.tables import Codes, data_of, is_whole

LEFT_OUT = -1


class Space:
    def __init__(self, plugin: Any, problem: Problem) -> None:
        self.plugin, self.table, self.codes = plugin, PlanTable(plugin), Codes(problem)
        self.by_lane = plugin.price_lane is not None
        if self.by_lane == (plugin.price_plan is not None):
            raise TypeError(f"{type(plugin).__name__} must have either price_lane or price_plan")
        self.price = plugin.price_lane or plugin.price_plan
        self.data = data_of(problem, self.codes, plugin.arrays(problem))
        items = getattr(problem, plugin.items)
        lanes = getattr(problem, plugin.lanes) if plugin.lanes else [None]
        self.size, self.width = len(items), len(lanes)
        self.homes = [
            [
                at
                for at, lane in enumerate(lanes)
                if lane is None or plugin.allows(problem, item, lane)
            ]
            for item in items
        ]
        """By item, the lanes that may take it."""
        self.options = {
            name: [self._coded(plugin.options(problem, item, name), name) for item in items]
            for name in plugin.choices
        }
        self.limits = {
            name: [plugin.limits(problem, item, name) for item in items] for name in plugin.amounts
        }
        self.whole = {name: is_whole(self.table.row_type, name) for name in self.table.columns}
        self.scales: tuple[tuple[float, float], Any] | None = None
        """The temperatures and the weights, once a state has measured them."""

    def first(self, rng: Random) -> Draft:
        """The items as they are listed, each in the emptiest of its lanes."""
        lanes: list[list[int]] = [[] for _ in range(self.width)]
        for item, homes in enumerate(self.homes):
            if homes:
                lanes[min(homes, key=lambda lane: len(lanes[lane]) + rng.random())].append(item)
        return self.mended(Draft(lanes, {}))

    def mended(self, draft: Draft) -> Draft:
        """With each item once, in a lane that may take it, and each value within its range."""
        lanes: list[list[int]] = [[] for _ in range(self.width)]
        left = dict.fromkeys(range(self.size))
        for lane, items in enumerate(draft.lanes):
            for item in items:
                if item in left and lane in self.homes[item]:
                    lanes[lane].append(item)
                    del left[item]
        for item in () if self.plugin.optional else left:
            if self.homes[item]:
                lanes[min(self.homes[item], key=lambda lane: len(lanes[lane]))].append(item)
        values = {name: [0.0] * self.size for name in self.table.outputs}
        for name in (*self.options, *self.limits):
            given = draft.values.get(name, [math.nan] * self.size)
            values[name] = [self._within(name, item, value) for item, value in enumerate(given)]
        return Draft(lanes, values)

    def left_out(self, draft: Draft) -> list[int]:
        placed = {item for items in draft.lanes for item in items}
        return [item for item in range(self.size) if item not in placed]

    def priced(self, draft: Draft) -> tuple[Draft, list[tuple[float, ...]]]:
        """With the outputs of the pricing function, run as plain Python; and its answers."""
        arrays = {
            name: np.array(draft.values[name], np.int64 if name in self.options else np.float64)
            for name in self.table.columns
        }
        calls: list[tuple[Any, Any]]
        if self.by_lane:
            bench = [(LEFT_OUT, self.left_out(draft))] if self.plugin.optional else []
            calls = [(at, np.array(own, np.int64)) for at, own in [*enumerate(draft.lanes), *bench]]
        else:
            order = np.zeros((self.width, self.size), np.int64)
            for row, items in zip(order, draft.lanes, strict=True):
                row[: len(items)] = items
            calls = [(order, np.array(list(map(len, draft.lanes))))]
        plan = named(arrays)
        answers = [self._checked(self.price(self.data, *call, plan)) for call in calls]
        return Draft(draft.lanes, {name: own.tolist() for name, own in arrays.items()}), answers

    def rows(self, draft: Draft) -> list[dict[str, object]]:
        table, names = self.table, self.codes.names
        return [
            {table.item: names[self.plugin.items][item]}
            | ({table.lane: names[self.plugin.lanes][lane]} if table.lane else {})
            | {
                name: self.codes.value(
                    draft.values[name][item], table.shapes[name], self.whole[name]
                )
                for name in table.columns
            }
            for lane, items in enumerate(draft.lanes)
            for item in items
        ]

    def draft(self, solution: Any) -> Draft:
        table, decided = self.table, (*self.options, *self.limits)
        numbers = {name: at for at, name in enumerate(self.codes.names[self.plugin.items])}
        draft = Draft([[] for _ in range(self.width)], {n: [math.nan] * self.size for n in decided})
        for row in table.rows_in_order(solution):
            item = numbers[getattr(row, table.item)]
            lane = self._coded([getattr(row, table.lane)], table.lane)[0] if table.lane else 0
            draft.lanes[lane].append(item)
            for name in decided:
                draft.values[name][item] = self.codes.number(getattr(row, name), table.shapes[name])
        return draft

    def _coded(self, values: Sequence[object], name: str) -> list[int]:
        if not values:
            raise ValueError(f"{type(self.plugin).__name__}.options gave none for {name}")
        return [int(self.codes.number(value, self.table.shapes[name])) for value in values]

    def _within(self, name: str, item: int, value: float) -> float:
        if name in self.options:
            return value if value in self.options[name][item] else self.options[name][item][0]
        low, high = self.limits[name][item]
        return float(min(value, high) if value > low else low)

    def _checked(self, answer: Any) -> tuple[float, ...]:
        amounts, rules = answer[1:] if isinstance(answer, tuple) else (), self.plugin.rules
        if answer is None or len(amounts) != len(rules):
            wanted = ", ".join(["the cost", *(f"the excess of {rule!r}" for rule in rules)])
            raise TypeError(f"{self.price.__qualname__} must return {wanted}; see `rules`")
        for rule, amount in zip(rules, amounts, strict=True):
            if amount < 0:
                raise ValueError(
                    f"{self.price.__qualname__} gave {rule!r} an excess of {amount:g}; "
                    "a rule that is kept has 0"
                )
        return answer if isinstance(answer, tuple) else (answer,)
