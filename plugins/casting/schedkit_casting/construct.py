"""A first plan: the paper's, or one that works ahead of demand where the paper's falls short."""

from collections.abc import Iterator, Sequence

from schedkit_casting.cost import CastingEvaluator
from schedkit_casting.model import DAY, CastingPlan, Foundry
from schedkit_casting.paper.allocation import allocate
from schedkit_casting.plant import Cast, Plant, prepare
from schedkit_casting.timing import left_by, soonest


def construct(problem: Foundry) -> CastingPlan:
    plant, checker = prepare(problem), CastingEvaluator(problem)
    ranked = []
    for casts in _candidates(plant):
        plan = plant.plan(casts)
        ranked.append((checker.evaluate(plan).rank, plan))
        if ranked[-1][0].excess == 0:
            break
    return min(ranked, key=lambda pair: pair[0])[1]


def _candidates(plant: Plant) -> Iterator[list[list[Cast]]]:
    allotted = allocate(plant, [range(len(plant.alloys))] * plant.days)
    yield [[cast for casts in days for cast in casts] for days in allotted]
    for days_ahead in sorted({min(2, plant.days), plant.days}):
        yield _ahead_of_demand(plant, days_ahead)


def _ahead_of_demand(plant: Plant, days_ahead: int) -> list[list[Cast]]:
    """Batches in the order they are needed, each where it is finished first."""
    casts: list[list[Cast]] = [[] for _ in plant.lines]
    makers = [plant.makers(alloy) for alloy in range(len(plant.alloys))]
    # Alloys that may be late, or have many furnaces to choose from, can wait their turn.
    order = sorted(range(len(makers)), key=lambda a: (plant.late[a] is not None, len(makers[a])))
    made = [0.0] * len(makers)
    for day in range(plant.days):
        for alloy in order:
            while made[alloy] < plant.need[alloy][day] - plant.forgiven[alloy][day]:
                found = _first_done(plant, casts, makers[alloy], alloy, DAY * (day - days_ahead))
                if found is None:
                    made[alloy] = float("inf")
                    break
                number, cast = found
                casts[number].append(cast)
                made[alloy] += plant.lines[number].makes[alloy].tonnes
    return casts


def _first_done(
    plant: Plant, casts: Sequence[list[Cast]], makers: Sequence[int], alloy: int, opens: int
) -> tuple[int, Cast] | None:
    best: tuple[tuple[int, float], int, Cast] | None = None
    for number in makers:
        line, before = plant.lines[number], casts[number][-1] if casts[number] else None
        make, free = line.makes[alloy], left_by(line, before)[0]
        if best and max(free, opens) + make.hours > best[0][0]:
            continue
        if cast := soonest(line, before, alloy, opens, plant.horizon):
            offer = (cast.end, -make.tonnes), number, cast
            best = min(best or offer, offer)
    return best[1:] if best else None
