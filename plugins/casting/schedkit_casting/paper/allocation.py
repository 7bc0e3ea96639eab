"""Section 4.1 of the paper: day by day, each alloy goes to the furnace that casts it cheapest."""

from collections.abc import Sequence
from typing import NamedTuple

from schedkit_casting.model import DAY
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Plant
from schedkit_casting.timing import earliest, furnace_cost, left_by

Days = list[list[Cast]]
"""One furnace's batches, by the day they are allotted to."""


class _Offer(NamedTuple):
    """As many batches as a furnace needs for some tonnes, or as fit into its day."""

    number: int
    casts: list[Cast]
    tonnes: float
    cost: float


def allocate(
    plant: Plant, orders: Sequence[Sequence[int]], kept: Sequence[Days] | None = None
) -> list[Days]:
    """`orders` gives each day's order of alloys. Allocation goes on after the days in `kept`."""
    plan = [list(days) for days in kept] if kept else [[] for _ in plant.lines]
    last: list[Cast | None] = [None] * len(plant.lines)
    made = [0.0] * len(plant.alloys)
    for number, (line, days) in enumerate(zip(plant.lines, plan, strict=True)):
        for cast in (cast for casts in days for cast in casts):
            made[cast.alloy] += line.makes[cast.alloy].tonnes
            last[number] = cast
    for day in range(len(plan[0]), plant.days):
        for days in plan:
            days.append([])
        for alloy in orders[day]:
            missing = plant.need[alloy][day] - plant.forgiven[alloy][day] - made[alloy]
            for offer in _choose(plant, last, alloy, day, missing) if missing > 0 else ():
                plan[offer.number][day] += offer.casts
                last[offer.number] = offer.casts[-1]
                made[alloy] += offer.tonnes
    return plan


def next_in_day(
    plant: Plant, number: int, before: Cast | None, alloy: int, day: int
) -> Cast | None:
    """Step 4: work starts with the day and runs on without a break. A furnace idles in between."""
    line, opens = plant.lines[number], DAY * day
    for after in (ON, IDLE, OFF):
        if cast := earliest(line, before, alloy, after, opens, plant.horizon):
            return cast if cast.end <= opens + DAY else None
    return None


def _choose(
    plant: Plant, last: Sequence[Cast | None], alloy: int, day: int, missing: float
) -> list[_Offer]:
    def offers(tonnes: float, numbers: Sequence[int]) -> list[_Offer]:
        found = (_offer(plant, number, last[number], alloy, day, tonnes) for number in numbers)
        return [offer for offer in found if offer.casts]

    def cost(chosen: list[_Offer]) -> float:
        left_over = sum(offer.tonnes for offer in chosen) - missing
        return sum(offer.cost for offer in chosen) + plant.holding[alloy] * left_over

    able = offers(missing, _candidates(plant, last, alloy))
    choices = [[offer] for offer in able if offer.tonnes >= missing]
    choices = choices or [
        [first, second]
        for first in able
        for second in offers(missing - first.tonnes, [o.number for o in able if o is not first])
        if first.tonnes + second.tonnes >= missing
    ]
    # The paper stops at two furnaces. What they cannot cast is carried into the next day.
    return min(choices, key=cost) if choices else sorted(able, key=lambda o: -o.tonnes)[:2]


def _candidates(plant: Plant, last: Sequence[Cast | None], alloy: int) -> list[int]:
    """The alloy's furnaces. Of those that would make the same offer, two are enough."""
    equals: dict[object, list[int]] = {}
    for kind, numbers in enumerate(plant.alike):
        for number in numbers if alloy in plant.lines[numbers[0]].makes else ():
            free, state, heel = left_by(plant.lines[number], last[number])
            equals.setdefault((kind, free, state, heel == alloy), []).append(number)
    return sorted(number for numbers in equals.values() for number in numbers[:2])


def _offer(
    plant: Plant, number: int, before: Cast | None, alloy: int, day: int, missing: float
) -> _Offer:
    line = plant.lines[number]
    casts: list[Cast] = []
    tonnes = cost = 0.0
    while tonnes < missing and (cast := next_in_day(plant, number, before, alloy, day)):
        casts.append(cast)
        tonnes += line.makes[alloy].tonnes
        cost += furnace_cost(line, before, cast)
        if cast.after == IDLE:
            # Step 3-1 weighs set-up, production and stock only.
            cost -= line.idle_cost * (cast.setup_start - left_by(line, before)[0])
        before = cast
    return _Offer(number, casts, tonnes, cost)
