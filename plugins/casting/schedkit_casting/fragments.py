"""The foundry as CP-SAT repair sees it."""

import functools
from collections.abc import Iterator, Mapping, Sequence

from schedkit import Fragment
from schedkit.timeline import Shop
from schedkit_casting.model import DAY, CastingPlan, Foundry
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Make, Plant, prepare


def fragments(problem: Foundry) -> Mapping[str, Fragment[CastingPlan]]:
    return _Furnaces(prepare(problem)).fragments()


class _Furnaces(Shop[CastingPlan]):
    """A set-up's `kind` is the state before it."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        needs = [
            [Shop.Need(DAY * day, need, holding, late) for day, need in enumerate(own, 1)]
            for own, holding, late in zip(plant.need, plant.holding, plant.late, strict=True)
        ]
        super().__init__([_machine(line) for line in plant.lines], needs, plant.horizon, tick=1)

    def setups(self, machine: int, previous: int | None, item: int) -> Sequence[Shop.Setup]:
        line = self._plant.lines[machine]
        state, heel = (line.state, line.heel) if previous is None else (ON, previous)
        return _setups(line.makes[item], line.idle_cost, state, heel == item)

    def jobs(self, solution: CastingPlan) -> list[list[Shop.Job]]:
        casts = self._plant.casts(solution)
        return [list(self._mended(furnace, own)) for furnace, own in enumerate(casts)]

    def plan(self, jobs: list[list[Shop.Job]]) -> CastingPlan:
        lines = zip(self._plant.lines, jobs, strict=True)
        return self._plant.plan(_casts(line, own) for line, own in lines)

    def _mended(self, furnace: int, casts: list[Cast]) -> Iterator[Shop.Job]:
        """The batches that can start when they do, if possible after the state they name."""
        line = self._plant.lines[furnace]
        free, previous = line.free_since, None
        for alloy, after, _, start, _ in casts:
            if alloy not in line.makes:
                continue
            end, kinds = start + line.makes[alloy].hours, []
            for setup in self.setups(furnace, previous, alloy):
                begins = start - int(setup.hours)
                if (
                    setup.least_gap <= begins - free <= setup.most_gap
                    and line.ready <= begins
                    and end <= self.horizon
                    and line.is_up(begins if setup.across_downtime else free, end)
                ):
                    kinds.append(setup.kind)
            if kinds:
                yield Shop.Job(alloy, start, end, after if after in kinds else kinds[-1])
                free, previous = end, alloy


@functools.lru_cache(maxsize=4096)
def _setups(make: Make, idle_cost: float, state: int, same_alloy: bool) -> Sequence[Shop.Setup]:
    """Only a furnace that is in a state already needs no hour to get there."""
    off, idle, on = (Shop.Setup(*make.setup(kind, same_alloy), kind) for kind in (OFF, IDLE, ON))
    setups = [off._replace(least_gap=state != OFF)]
    if state != OFF:
        warm = idle._replace(gap_cost=idle_cost, across_downtime=False)
        setups.append(warm._replace(least_gap=state != IDLE))
    if state == ON:
        setups.append(on._replace(most_gap=0))
    return setups


def _machine(line: Line) -> Shop.Machine:
    recipes = {
        alloy: Shop.Recipe(make.rate, make.cost / make.hours, make.hours, make.hours)
        for alloy, make in line.makes.items()
    }
    return Shop.Machine(recipes, line.down, line.free_since, line.ready)


def _casts(line: Line, jobs: list[Shop.Job]) -> Iterator[Cast]:
    heel = line.heel
    for alloy, start, end, after in jobs:
        hours = line.makes[alloy].setup(after, alloy == heel).hours
        yield Cast(alloy, after, round(start) - hours, round(start), round(end))
        heel = alloy
