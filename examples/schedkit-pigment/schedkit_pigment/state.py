"""Carries plans into the compiled state and back."""

import math
from itertools import accumulate
from statistics import median

import numpy as np

from schedkit.compiled import CompiledState, new_walker, record
from schedkit_pigment import moves
from schedkit_pigment.construct import sequence_of, timetable
from schedkit_pigment.cost import Checker
from schedkit_pigment.model import Pigment, Plan

# As shares of a typical changeover plus a period of stock.
_HOT, _COLD, _OVERFLOW_PRICE = 0.22, 0.03, 2.0


class SequenceState(CompiledState[Plan]):
    def __init__(self, problem: Pigment) -> None:
        self._problem, self._checker = problem, Checker(problem)
        dues, size = problem.dues(), len(problem.orders)
        firsts = accumulate(map(len, dues.values()), initial=0)
        self._first_order = dict(zip(dues, firsts, strict=False))
        changeover = np.zeros((problem.items + 1, problem.items + 1))
        for pair, cost in problem.changeover_costs().items():
            changeover[pair] = cost
        change = median([row.cost for row in problem.changeovers if row.cost] or [0.0])
        typical = change + problem.stocking_cost or 1.0
        line = moves.Line(
            walker=new_walker(list(moves.SHARES.values()), np.array([_OVERFLOW_PRICE * typical])),
            units=size,
            reach=int(min(size, _reach(len(dues), change, problem.stocking_cost))),
            stocking_cost=float(problem.stocking_cost),
            changeover=changeover,
            due=np.array([due for periods in dues.values() for due in periods], np.int64),
            now=moves.Units(*np.zeros((3, size + 2), np.int64)),
            draft=moves.Units(*np.zeros((3, size + 2), np.int64)),
            best_item=np.zeros(size + 2, np.int64),
            last_order=np.zeros(problem.items + 1, np.int64),
            edit=record(moves.EDIT),
        )
        temperatures = (_HOT * typical, _COLD * typical)
        super().__init__(line, moves.steps, list(moves.SHARES), max(size, 1), temperatures)

    def encode(self, solution: Plan) -> float:
        problem, now = self._problem, self.state.now
        plan = timetable(problem, sequence_of(problem, solution))
        next_order = dict(self._first_order)
        for position, unit in enumerate(plan.production, 1):
            now.item[position], now.period[position] = unit.item, unit.period
            now.order[position] = next_order[unit.item]
            next_order[unit.item] += 1
        now.period[-1] = problem.periods + 1
        self.state.best_item[:] = now.item
        self.excess[0] = max(0, 1 - now.period[1])
        return self._checker.evaluate(plan).cost

    def current(self) -> Plan:
        return timetable(self._problem, self.state.now.item[1:-1].tolist())

    def best(self) -> Plan:
        return timetable(self._problem, self.state.best_item[1:-1].tolist())


def _reach(items: int, change: float, stocking: float) -> float:
    """Far enough to find an item's next run: two economic cycles, or three turns of the items."""
    cycle = math.sqrt(2 * items * change / stocking) if stocking else math.inf
    return max(2 * cycle, 3 * items)
