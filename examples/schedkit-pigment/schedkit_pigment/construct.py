"""Plans as sequences of items. A sequence is cheapest with every unit made as late as it can be."""

from collections.abc import Sequence
from random import Random

from schedkit_pigment.model import Pigment, Plan, Unit

# Blurs the greedy choice, so that a population starts from different plans.
_NOISE = 0.2


def timetable(problem: Pigment, sequence: Sequence[int]) -> Plan:
    """Make the items in this order. If they do not fit, the first fall before period 1."""
    dues, period, units = problem.dues(), problem.periods + 1, []
    for item in reversed(sequence):
        period = min(period - 1, dues[item].pop())
        units.append(Unit(period=period, item=item))
    return Plan(production=tuple(reversed(units)))


def sequence_of(problem: Pigment, plan: Plan) -> list[int]:
    """The plan's items in order, without surplus units, and with missing ones where due."""
    return [item for _, item in sorted(_serving(problem, plan))]


def backwards(problem: Pigment, rng: Random) -> Plan:
    """From the last period to the first, make the waiting item with the cheapest changeover.

    It never idles while an order waits, so it finds a feasible plan if there is one.
    """
    dues, costs = problem.dues(), problem.changeover_costs()
    sequence: list[int] = []
    period = problem.periods + 1
    while dues:
        period = min(period - 1, max(periods[-1] for periods in dues.values()))
        following = sequence[-1] if sequence else 0
        _, item = min(
            (costs.get((item, following), 0.0) * (1 + _NOISE * rng.random()), item)
            for item, periods in dues.items()
            if periods[-1] >= period
        )
        sequence.append(item)
        dues[item].pop()
        if not dues[item]:
            del dues[item]
    return timetable(problem, sequence[::-1])


def spliced(problem: Pigment, mother: Plan, father: Plan, rng: Random) -> Plan:
    """The father's sequence within a stretch of periods, and the mother's around it."""
    first, last = sorted(rng.randint(1, problem.periods) for _ in range(2))
    units = [
        his if first <= his[0] <= last else hers
        for hers, his in zip(_serving(problem, mother), _serving(problem, father), strict=True)
    ]
    return timetable(problem, [item for _, item in sorted(units)])


def _serving(problem: Pigment, plan: Plan) -> list[tuple[int, int]]:
    """For every order, the period and item of the unit that serves it, or should."""
    made = plan.periods_by_item()
    units = []
    for item, dues in problem.dues().items():
        periods = made.get(item, [])[: len(dues)]
        units += [(period, item) for period in periods + dues[len(periods) :]]
    return units
