"""The plain checker."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from schedkit import Evaluation, Evaluator, Violation
from schedkit_pigment.model import Pigment, Plan


class Checker(Evaluator[Pigment, Plan]):
    def __init__(self, problem: Pigment) -> None:
        super().__init__(problem)
        self._dues = problem.dues()
        self._changeover = problem.changeover_costs()

    def evaluate(self, solution: Plan) -> Evaluation:
        sequence = [unit.item for unit in solution.in_order()]
        changeovers = sum(self._changeover.get(pair, 0.0) for pair in pairwise(sequence))
        broken = list(self._machine_faults(solution))
        periods_early = 0
        made = solution.periods_by_item()
        for item in sorted({*made, *self._dues}):
            place = f"item {item}"
            # An item's first unit serves its first order, and so on.
            for period, due in zip_longest(made.get(item, ()), self._dues.get(item, ())):
                if period is None:
                    message = f"The order of item {item} for period {due} is never made."
                    broken.append(Violation("missing", place, 1, message))
                elif due is None:
                    message = f"No order needs the unit of item {item} made in period {period}."
                    broken.append(Violation("surplus", place, 1, message))
                elif period > due:
                    message = f"Item {item} is due in period {due}, but made in period {period}."
                    broken.append(Violation("late", place, period - due, message))
                else:
                    periods_early += due - period
        stocking = self.problem.stocking_cost * periods_early
        return Evaluation({"stocking": stocking, "changeovers": changeovers}, broken)

    def _machine_faults(self, plan: Plan) -> Iterator[Violation]:
        last = self.problem.periods
        for period, units in Counter(unit.period for unit in plan.in_order()).items():
            place = f"period {period}"
            if not 1 <= period <= last:
                message = f"Period {period} is outside the horizon, periods 1 to {last}."
                yield Violation("horizon", place, 1, message)
            if units > 1:
                message = f"Period {period} has {units} units, and the machine makes one."
                yield Violation("capacity", place, units - 1, message)
