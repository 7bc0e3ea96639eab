"""Parts of a plan for CP-SAT to redo: a few products, the tasks of one type, or all units.

The model counts time in cycles and prices along the tangent at the current plan. It settles only
the use and order of units; exact volumes and times follow from those.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from schedkit import Fragment, RepairModel
from schedkit_batchdesign.multipurpose.construct import polish
from schedkit_batchdesign.multipurpose.cycle import arc
from schedkit_batchdesign.multipurpose.model import MultipurposePlan
from schedkit_batchdesign.multipurpose.plant import Design, Draft, Job, Plant, Pool

Decoder = Callable[[Callable[[Any], int]], MultipurposePlan]
Freed = Callable[[Job], bool]

_TICKS = 10_000  # per cycle, and per the volume that a type's largest job needs
# The grid must not shut out plans that are tight, such as the current one.
_LEEWAY = 3
# The tangent holds for cycle times this near to the one aimed at.
_STRETCH = 1.1
_LEAP = 0.9
_UNDERFILL_PRICE = 20


def fragments(plant: Plant) -> dict[str, Fragment[MultipurposePlan]]:
    return {
        "products": functools.partial(_redo, plant, _some_products),
        "type": functools.partial(_redo, plant, _one_type),
        "units": functools.partial(_reequip, plant),
    }


def _some_products(plant: Plant, size: float, rng: Random) -> Freed:
    count = len(plant.products)
    chosen = rng.sample(range(count), min(count, math.ceil(size * count)))
    return lambda job: job.product in chosen


def _one_type(plant: Plant, size: float, rng: Random) -> Freed:
    jobs = rng.choice(plant.pools).jobs
    chosen = rng.sample(jobs, min(len(jobs), math.ceil(size * len(plant.jobs))))
    return lambda job: job in chosen


def _redo(
    plant: Plant,
    choose: Callable[[Plant, float, Random], Freed],
    model: RepairModel,
    solution: MultipurposePlan,
    size: float,
    rng: Random,
) -> Decoder:
    draft = plant.draft(solution)
    # Now and then aim at another tooth of the cost curve: the more is free, the further off.
    aim = draft.cycle * math.exp(rng.uniform(-_LEAP, _LEAP) * size * rng.randrange(2))
    return _Repair(plant, draft, model, choose(plant, size, rng), aim, rng).decode


def _reequip(
    plant: Plant, model: RepairModel, solution: MultipurposePlan, size: float, rng: Random
) -> Decoder:
    """Fix another cycle time and all the starts, and choose every unit afresh."""
    draft = plant.draft(solution)
    aim = draft.cycle * math.exp(rng.uniform(-_LEAP / 3, _LEAP))
    starts = list(draft.starts)
    starts[rng.randrange(len(starts))] = rng.uniform(0, draft.cycle)
    repair = _Repair(plant, draft._replace(starts=starts), model, lambda _: True, aim, rng)
    repair.fix_timing()
    return repair.decode


class _Repair:
    def __init__(
        self, plant: Plant, draft: Draft, model: RepairModel, freed: Freed, aim: float, rng: Random
    ) -> None:
        self._plant, self._draft, self._model, self._freed = plant, draft, model, freed
        self._rng = rng
        self._aim = aim = min(max(aim, plant.shortest), plant.longest)
        slowest = math.floor(_TICKS * draft.cycle / min(aim * _STRETCH, plant.longest))
        fastest = math.ceil(_TICKS * draft.cycle / max(aim / _STRETCH, plant.shortest))
        self._pace = model.integer(max(slowest, 1), fastest, _TICKS)
        """Cycles per current cycle, in ticks."""
        self._ticks = [round(start / draft.cycle * _TICKS) for start in draft.starts]
        self._phases = [model.integer(at - _TICKS, at + _TICKS, at) for at in self._ticks]
        model.cp.add(self._phases[0] == self._ticks[0])
        self._volumes: list[list[Any]] = []
        self._uses: list[list[list[Any]]] = []
        for pool, design in zip(plant.pools, draft.designs, strict=True):
            self._volumes.append(list(self._units(pool, design)))
            uses = [self._job(pool, *one) for one in zip(pool.jobs, design.uses, strict=True)]
            self._uses.append(uses)
            self._keep_apart(pool, design, uses)

    def fix_timing(self) -> None:
        pace = max(1, math.floor(_TICKS * self._draft.cycle / self._aim))
        for variable, value in zip([self._pace, *self._phases], [pace, *self._ticks], strict=True):
            self._model.cp.add(variable == value)

    def decode(self, value: Callable[[Any], int]) -> MultipurposePlan:
        plant = self._plant
        cycle = self._draft.cycle * _TICKS / value(self._pace)
        designs = [
            Design(
                [sum(value(flag) << unit for unit, flag in enumerate(flags)) for flags in uses],
                [max(value(volume), 1) * pool.jobs[0].need / _TICKS for volume in volumes],
            )
            for pool, uses, volumes in zip(plant.pools, self._uses, self._volumes, strict=True)
        ]
        starts = [value(phase) / _TICKS * cycle for phase in self._phases]
        return plant.plan(polish(plant, Draft(cycle, starts, designs)))

    def _units(self, pool: Pool, design: Design) -> Iterator[Any]:
        model, largest, exponent = self._model, pool.jobs[0].need, pool.kind.cost_exponent
        rate, pace = pool.rate(self._aim), _TICKS * self._draft.cycle / self._aim
        model.charge([(-exponent * rate * pool.size(design.volumes) / pace, self._pace)])
        for current in design.volumes:
            volume = model.integer(0, _TICKS, round(current / largest * _TICKS))
            touches = current or self._rng.choice(pool.jobs).need
            price = rate * touches**exponent
            model.charge([(exponent * price * largest / touches / _TICKS, volume)])
            if exponent < 1:
                built = model.flag(current > 0)
                model.at_most([(1, volume)], 0, [~built])
                model.charge([((1 - exponent) * price, built)])
            yield volume

    def _job(self, pool: Pool, job: Job, current: int) -> list[Any]:
        model, flags, rooms = self._model, [], []
        for unit, volume in enumerate(self._volumes[-1]):
            used = current >> unit & 1
            flags.append(model.flag(bool(used)))
            if not self._freed(job):
                model.cp.add(flags[-1] == used)
            rooms.append(model.integer(0, _TICKS))
            model.cp.add(rooms[-1] == volume).only_enforce_if(flags[-1])
            model.cp.add(rooms[-1] == 0).only_enforce_if(~flags[-1])
        model.cp.add_bool_or(flags)
        need, underfill = job.need / pool.jobs[0].need * _TICKS, model.integer(0, _TICKS)
        model.at_least([(1, room) for room in rooms], need - _LEEWAY)
        fills = [(pool.min_fill, room) for room in rooms]
        model.at_most([*fills, (-1, underfill)], need + _LEEWAY)
        model.charge([(_UNDERFILL_PRICE * self._plant.cost_scale / _TICKS, underfill)])
        return flags

    def _keep_apart(self, pool: Pool, design: Design, uses: list[list[Any]]) -> None:
        model, draft = self._model, self._draft
        for (i, first), (j, second) in itertools.combinations(enumerate(pool.jobs), 2):
            free = self._freed(first) or self._freed(second)
            if not (free or design.uses[i] & design.uses[j]):
                continue
            there = arc(first, second, pool.gaps[i][j], 0)
            back = arc(second, first, pool.gaps[j][i], 1)
            apart = draft.starts[there.head] - draft.starts[there.tail] + (back.lag - there.lag) / 2
            now = -math.floor(apart / draft.cycle)
            turns = model.integer(now - free, now + free, now)
            # Jobs may collide at a price, so that a plan in which they do can be repaired.
            collide = model.flag()
            model.charge([(self._plant.cost_scale, collide)])
            share = model.flag()
            for mine, theirs in zip(uses[i], uses[j], strict=True):
                model.cp.add_bool_or([~mine, ~theirs, share, collide])
            for (tail, head, lag, whole), sign in ((there, 1), (back, -1)):
                terms = [(-lag / draft.cycle, self._pace), (sign * _TICKS, turns)]
                if head != tail:
                    terms += [(1, self._phases[head]), (-1, self._phases[tail])]
                model.at_least(terms, -whole * _TICKS - _LEEWAY, [share])
