"""Timing: the shortest cycle for an order of jobs on units, and a greedy way to find an order."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedkit_batchdesign.multipurpose.plant import HAIR, Design, Draft, Job, Plant, Pool, bits

_ROUNDING = 1e-12
_STRETCH = 1.06


class Arc(NamedTuple):
    """Product `head` starts at least `lag` - `turns` × the cycle time after product `tail`."""

    tail: int
    head: int
    lag: float
    turns: int


def arc(first: Job, second: Job, gap: float, turns: int) -> Arc:
    """`second`, in the batch `turns` cycles later, fills at least `gap` after `first` is empty."""
    lag = first.offset + first.hold + gap - second.offset
    return Arc(first.product, second.product, lag, turns)


def neighbours(pool: Pool, crew: int, starts: Sequence[float], cycle: float) -> list[Arc]:
    """The arcs that keep one unit's jobs in the order in which their middles now lie."""
    middles = []
    for number in bits(crew):
        job = pool.jobs[number]
        turn, phase = divmod(starts[job.product] + job.offset + job.hold / 2, cycle)
        middles.append((phase, int(turn), number))
    middles.sort()
    arcs = []
    for place, (_, turn, first) in enumerate(middles, 1):
        _, next_turn, second = middles[place % len(middles)]
        turns = turn - next_turn + (place == len(middles))
        arcs.append(arc(pool.jobs[first], pool.jobs[second], pool.cleanups[first][second], turns))
    return arcs


def nearest_cycle(
    arcs: Sequence[Arc], guess: Sequence[float], cycle: float, limit: float
) -> tuple[float, list[float]] | None:
    """The first cycle time from `cycle` towards `limit` that the arcs allow, with starts for it."""
    way = 1 if limit >= cycle else -1
    while True:
        starts = list(guess)
        loop = _push(arcs, starts, cycle)
        if not loop:
            return cycle, starts
        turns = sum(one.turns for one in loop)
        if turns * way <= 0:
            return None
        needed = math.fsum(one.lag for one in loop) / turns
        cycle = way * max(way * needed, way * cycle + _ROUNDING * cycle)
        if (cycle - limit) * way > HAIR * limit:
            return None


def tightened(plant: Plant, draft: Draft) -> Draft | None:
    """The draft at the shortest cycle that keeps its order on every unit, if there is one."""
    arcs = [
        one
        for pool, design in zip(plant.pools, draft.designs, strict=True)
        for crew in design.crews()
        for one in neighbours(pool, crew, draft.starts, draft.cycle)
    ]
    found = nearest_cycle(arcs, draft.starts, plant.shortest, math.inf)
    return Draft(*found, draft.designs) if found else None


def scheduled(plant: Plant, designs: Sequence[Design], order: Sequence[int]) -> Draft:
    """Start each product in turn as early as it can, in a cycle stretched until all fit."""
    pairs = list(_sharing(plant, designs))
    busiest = max(
        sum(pool.jobs[job].hold for job in bits(crew))
        for pool, design in zip(plant.pools, designs, strict=True)
        for crew in design.crews()
    )
    bans: list[list[tuple[int, float, float]]] = [[] for _ in order]
    for ahead, behind in pairs:
        bans[ahead.head].append((ahead.tail, -behind.lag, ahead.lag))
    cycle, serial = max(busiest, plant.shortest), sum(plant.spans)
    while cycle < serial:
        starts = _earliest_starts(bans, order, cycle)
        if starts and (draft := tightened(plant, Draft(cycle, starts, designs))):
            return draft
        cycle *= _STRETCH
    starts, moment = [0.0] * len(order), 0.0
    for product in order:
        starts[product], moment = moment, moment + plant.spans[product]
    one_by_one = Draft(cycle, starts, designs)
    return tightened(plant, one_by_one) or one_by_one


def _sharing(plant: Plant, designs: Sequence[Design]) -> Iterator[tuple[Arc, Arc]]:
    for pool, design in zip(plant.pools, designs, strict=True):
        for i, first in enumerate(pool.jobs):
            for j, second in enumerate(pool.jobs):
                if first.product != second.product and design.uses[i] & design.uses[j]:
                    there, back = pool.cleanups[i][j], pool.cleanups[j][i]
                    yield arc(first, second, there, 0), arc(second, first, back, 0)


def _earliest_starts(
    bans: Sequence[Sequence[tuple[int, float, float]]], order: Sequence[int], cycle: float
) -> list[float] | None:
    """`bans` holds for each product the stretches after another's start in which it may not."""
    starts: dict[int, float] = {}
    for product in order:
        blocked = []
        for other, opens, closes in bans[product]:
            if other in starts:
                at = (starts[other] + opens) % cycle
                blocked += [(at + turn, at + turn + closes - opens) for turn in (-cycle, 0.0)]
        start = 0.0
        for opens, closes in sorted(blocked):
            if opens < start - HAIR * cycle:
                start = max(start, closes)
        if start >= cycle * (1 - HAIR):
            return None
        starts[product] = start
    return [starts[product] for product in range(len(order))]


def _push(arcs: Sequence[Arc], starts: list[float], cycle: float) -> list[Arc]:
    """Bellman–Ford: delay starts until all arcs hold, or return a loop of arcs that never will."""
    pushed_by: dict[int, Arc] = {}
    slack = _ROUNDING * cycle
    while True:
        last = None
        for one in arcs:
            tail, head, lag, turns = one
            earliest = starts[tail] + lag - turns * cycle
            if earliest > starts[head] + slack + _ROUNDING * abs(earliest):
                starts[head], pushed_by[head], last = earliest, one, head
        if last is None:
            return []
        trail: list[int] = []
        while last in pushed_by and last not in trail:
            trail.append(last)
            last = pushed_by[last].tail
        if last in trail:
            return [pushed_by[product] for product in trail[trail.index(last) :]]
