"""A first plan."""

from schedkit_casting.model import DAY, CastingPlan, Foundry
from schedkit_casting.plant import OFF, ON, Cast, prepare


def construct(problem: Foundry) -> CastingPlan:
    plant = prepare(problem)
    casts: list[list[Cast]] = [[] for _ in plant.lines]
    made = [0.0] * len(plant.alloys)
    for day in range(plant.days):
        for alloy, need in enumerate(plant.need):
            while made[alloy] < need[day]:
                options = []
                for number, line in enumerate(plant.lines):
                    if make := line.makes.get(alloy):
                        free, state, heel = line.free_since, line.state, line.heel
                        if casts[number]:
                            free, state, heel = casts[number][-1].end, ON, casts[number][-1].alloy
                        for begin in range(max(free, line.ready, DAY * day - DAY), DAY * day + DAY):
                            after = state if begin == free else OFF
                            start = begin + make.setup(after, heel == alloy).hours
                            end = start + make.hours
                            if end <= plant.horizon and line.is_up(begin, end):
                                cast = Cast(alloy, after, begin, start, end)
                                options.append((end, number, cast, make.tonnes))
                                break
                if not options:
                    break
                _, number, cast, tonnes = min(options)
                casts[number].append(cast)
                made[alloy] += tonnes
    return plant.plan(casts)
