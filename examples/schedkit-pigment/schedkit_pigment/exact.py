"""A CP-SAT model of part of the sequence, and the proof that an instance has no feasible plan."""

from collections.abc import Callable
from itertools import pairwise, permutations
from random import Random
from typing import Any

from schedkit import RepairModel
from schedkit_pigment.construct import sequence_of, timetable
from schedkit_pigment.model import Pigment, Plan

# The model has an arc for every pair of freed units.
_FEWEST_FREED, _MOST_FREED = 3, 40


def overload(problem: Pigment) -> str | None:
    for count, due in enumerate(sorted(order.period for order in problem.orders), 1):
        if count > due:
            wanted = sum(order.period <= due for order in problem.orders)
            return f"{wanted} units are due by period {due}, and the machine makes one a period."
    return None


def free_window(
    problem: Pigment, model: RepairModel, solution: Plan, size: float, rng: Random
) -> Callable[[Callable[[Any], int]], Plan] | None:
    """Reorder a stretch of consecutive units between their neighbours, which stay put."""
    units = timetable(problem, sequence_of(problem, solution)).production
    if len(units) < 2:
        return None
    count = min(max(round(size * len(units)), _FEWEST_FREED), _MOST_FREED, len(units))
    first = rng.randint(0, len(units) - count)
    before, freed, after = units[:first], units[first : first + count], units[first + count :]
    opens = before[-1].period + 1 if before else min(1, freed[0].period)
    closes = after[0].period - 1 if after else problem.periods

    dues = problem.dues()
    for unit in before:
        dues[unit.item].pop(0)
    periods = [model.integer(opens, min(closes, dues[u.item].pop(0)), u.period) for u in freed]
    model.cp.add_all_different(periods)
    model.charge((-problem.stocking_cost, period) for period in periods)
    if opens < 1:
        _charge_for_overflow(problem, model, periods, opens)
    neighbours = (before[-1].item if before else 0, after[0].item if after else 0)
    _add_changeovers(problem, model, [unit.item for unit in freed], periods, neighbours)

    def decode(value: Callable[[Any], int]) -> Plan:
        chosen = sorted(zip(map(value, periods), (unit.item for unit in freed), strict=True))
        sequence = [unit.item for unit in units]
        sequence[first : first + count] = [item for _, item in chosen]
        return timetable(problem, sequence)

    return decode


def _add_changeovers(
    problem: Pigment,
    model: RepairModel,
    items: list[int],
    periods: list[Any],
    neighbours: tuple[int, int],
) -> None:
    """A circuit through the freed units. Its last node stands for the rest of the plan."""
    costs, rest = problem.changeover_costs(), len(items)
    alike = {item: [k for k, other in enumerate(items) if other == item] for item in items}
    twins = [pair for units in alike.values() for pair in pairwise(units)]
    for earlier, later in twins:
        model.at_least([(1, periods[later]), (-1, periods[earlier])], 1)
    leaving, entering = [*items, neighbours[0]], [*items, neighbours[1]]
    arcs = []
    for tail, head in permutations(range(rest + 1), 2):
        inside = rest not in (tail, head)
        if inside and items[tail] == items[head] and (tail, head) not in twins:
            continue
        follows = model.flag(head == (tail + 1) % (rest + 1))
        arcs.append((tail, head, follows))
        model.charge([(costs.get((leaving[tail], entering[head]), 0.0), follows)])
        if inside:
            model.at_least([(1, periods[head]), (-1, periods[tail])], 1, only_if=[follows])
    model.cp.add_circuit(arcs)


def _charge_for_overflow(
    problem: Pigment, model: RepairModel, periods: list[Any], opens: int
) -> None:
    """A period before the first costs more than any reordering of these units can save."""
    dearest = max(problem.changeover_costs().values(), default=0.0)
    price = (len(periods) + 1) * (dearest + problem.stocking_cost * (problem.periods - opens)) or 1
    overflow = model.integer(0, 1 - opens, 1 - opens)
    for period in periods:
        model.at_least([(1, period), (1, overflow)], 1)
    model.charge([(price, overflow)])
