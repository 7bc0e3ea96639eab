"""Branch and bound over which jobs share a unit, and in which order.

A node allows some designs of each type and fixes some arcs. Its bound is the cheapest plant that
ignores all other timing. If two jobs of that plant collide, either they share no unit, or one
follows the other at one of a few numbers of turns.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedkit import Run
from schedkit_batchdesign.multipurpose.cycle import Arc, arc, nearest_cycle, neighbours
from schedkit_batchdesign.multipurpose.exact.catalogue import Catalogue, Entry, Pair
from schedkit_batchdesign.multipurpose.model import Multipurpose, MultipurposePlan
from schedkit_batchdesign.multipurpose.plant import HAIR, Draft, Matrix, Plant, bits

_NODE_EFFORT = 100
_NODES_BETWEEN_BOUNDS = 200
# With more nodes open the search goes depth first, which needs no further memory.
_MOST_OPEN = 150_000


class _Limits(NamedTuple):
    low: float
    high: float
    arcs: tuple[Arc, ...]
    allowed: tuple[int, ...]
    ordered: frozenset[tuple[int, Pair]]


class _Node(NamedTuple):
    bound: float
    number: int
    limits: _Limits
    cycle: float
    entries: tuple[Entry, ...]


def cutoff(run: Run[Multipurpose, MultipurposePlan]) -> float:
    """What a plan must undercut to be better."""
    excess, cost = run.best_rank
    return math.inf if excess else cost * (1 - HAIR)


class Tree:
    def __init__(
        self, run: Run[Multipurpose, MultipurposePlan], plant: Plant, lists: Sequence[Catalogue]
    ) -> None:
        self._run, self._plant, self._lists = run, plant, lists
        self._numbers = itertools.count(0, -1)
        self._zeros = [0.0] * len(plant.products)
        self._least_leaf = math.inf

    def search(self) -> float:
        """Returns a lower bound, which is infinite if no plan is feasible."""
        run, plant = self._run, self._plant
        allowed = tuple(catalogue.everything for catalogue in self._lists)
        root = self._bounded(_Limits(plant.shortest, plant.longest, (), allowed, frozenset()))
        waiting = [root] if root else []
        dive: list[_Node] = []
        for count in itertools.count():
            fronts = [node.bound for node in (*waiting[:1], *dive)]
            bound = min([*fronts, self._least_leaf, cutoff(run)])
            if run.done or min(fronts, default=math.inf) >= cutoff(run):
                break
            if count % _NODES_BETWEEN_BOUNDS == 0:
                run.prove_bound(bound)
            node = dive.pop() if dive else heapq.heappop(waiting)
            run.spend(_NODE_EFFORT)
            if node.bound >= cutoff(run):
                continue
            children = sorted(filter(None, map(self._bounded, self._branches(node))), reverse=True)
            if len(waiting) >= _MOST_OPEN:
                dive += children
            else:
                for child in children:
                    heapq.heappush(waiting, child)
        return bound

    def _bounded(self, limits: _Limits) -> _Node | None:
        """The node with its cheapest plant, and without the cycle times that cannot pay."""
        low, high, pools = limits.low, limits.high * (1 + HAIR), self._plant.pools
        pairs = zip(self._lists, limits.allowed, strict=True)
        stairs = [catalogue.stairs(allowed, low) for catalogue, allowed in pairs]
        if not all(stairs):
            return None
        low = max(low, *(steps[-1].cycle for steps in stairs))
        edges = {low, *(entry.cycle for steps in stairs for entry in steps if entry.cycle > low)}
        cycles = sorted(cycle for cycle in edges if cycle <= high)
        limit = cutoff(self._run)
        paying = []
        for cycle, until in itertools.pairwise([*cycles, limits.high]):
            for steps in stairs:
                while len(steps) > 1 and steps[-2].cycle <= cycle:
                    steps.pop()
            entries = tuple(steps[-1] for steps in stairs)
            cost = sum(p.rate(cycle) * e.size for p, e in zip(pools, entries, strict=True))
            if cost < limit:
                paying.append((cost, cycle, min(until, self._break_even(cycle, cost)), entries))
        if not paying:
            return None
        cost, cycle, _, entries = min(paying)
        limits = limits._replace(low=paying[0][1], high=max(paying[-1][1:3]))
        return _Node(cost, next(self._numbers), limits, cycle, entries)

    def _break_even(self, cycle: float, cost: float) -> float:
        """A cycle time by which the same plant has grown too dear."""
        slowest = min(pool.kind.cost_exponent for pool in self._plant.pools)
        growth = math.log(cutoff(self._run) / cost) / slowest if cost else math.inf
        return cycle * math.exp(min(growth, 100))

    def _branches(self, node: _Node) -> Iterator[_Limits]:
        limits = node.limits
        timed = nearest_cycle(limits.arcs, self._zeros, node.cycle, math.inf)
        if timed is None:  # The cycle time lies a hair beyond what the arcs allow.
            self._least_leaf = min(self._least_leaf, node.bound)
            return
        cycle, starts = timed
        if collisions := list(self._collisions(node, cycle, starts)):
            lags = _longest_lags(limits.arcs, len(starts), cycle)
            place, pair = min(
                collisions, key=lambda one: self._freedom(self._arcs(*one), lags, cycle)
            )
            yield from self._pair_branches(node, place, pair)
        elif dirty := self._dirty_unit(node, cycle, starts):
            yield from self._unit_branches(node, *dirty)
        else:
            designs = [entry.design for entry in node.entries]
            self._run.offer(self._plant.plan(Draft(cycle, starts, designs)))
            self._least_leaf = min(self._least_leaf, node.bound)

    def _arcs(self, place: int, pair: Pair, turns: int = 0) -> tuple[Arc, Arc]:
        pool, (i, j) = self._plant.pools[place], pair
        there = arc(pool.jobs[i], pool.jobs[j], pool.gaps[i][j], turns)
        return there, arc(pool.jobs[j], pool.jobs[i], pool.gaps[j][i], 1 - turns)

    def _collisions(
        self, node: _Node, cycle: float, starts: Sequence[float]
    ) -> Iterator[tuple[int, Pair]]:
        for place, entry in enumerate(node.entries):
            for pair in entry.pairs:
                if (place, pair) not in node.limits.ordered:
                    there, back = self._arcs(place, pair)
                    wait = (starts[there.head] - starts[there.tail] - there.lag) / cycle + 1e-11
                    if wait % 1 > 1 - (there.lag + back.lag) / cycle + 2e-11:
                        yield place, pair

    def _freedom(self, arcs: tuple[Arc, Arc], lags: Matrix, cycle: float) -> float:
        """How much of the room that two products have left would keep these jobs apart."""
        there, back = arcs
        window = cycle - there.lag - back.lag
        least = lags[there.tail][there.head] - there.lag
        most = -lags[there.head][there.tail] - there.lag
        if math.isinf(least):
            return window

        def up_to(wait: float) -> float:
            return wait // cycle * window + min(wait % cycle, window)

        return up_to(most) - up_to(least)

    def _pair_branches(self, node: _Node, place: int, pair: Pair) -> Iterator[_Limits]:
        limits, sharing = node.limits, self._lists[place].sharing(pair)
        yield _allowing(limits, place, ~sharing)
        limits = _allowing(limits, place, sharing)._replace(
            ordered=limits.ordered | {(place, pair)}
        )
        there, back = self._arcs(place, pair)
        fewest, most = _fewest_turns(there, node), 1 - _fewest_turns(back, node)
        # Products that no arcs link yet can be moved by whole cycles, so any one number will do.
        for turns in (0,) if math.isinf(fewest) else range(int(fewest), int(most) + 1):
            yield from self._with_arcs(limits, self._arcs(place, pair, turns))

    def _dirty_unit(
        self, node: _Node, cycle: float, starts: Sequence[float]
    ) -> tuple[int, int, list[Arc]] | None:
        """A unit whose jobs leave room for a detour, but not for the clean-up that they need."""
        for place, (pool, entry) in enumerate(zip(self._plant.pools, node.entries, strict=True)):
            for crew in sorted(entry.crews):
                arcs = neighbours(pool, crew, starts, cycle)
                for tail, head, lag, turns in arcs:
                    if starts[tail] + lag - turns * cycle > starts[head] + HAIR * cycle:
                        return place, crew, arcs
        return None

    def _unit_branches(
        self, node: _Node, place: int, crew: int, arcs: list[Arc]
    ) -> Iterator[_Limits]:
        """Once all its pairs are ordered, either no unit has this crew, or these arcs hold."""
        for pair in itertools.combinations(bits(crew), 2):
            if (place, pair) not in node.limits.ordered:
                yield from self._pair_branches(node, place, pair)
                return
        crewed = self._lists[place].crewed(crew)
        yield _allowing(node.limits, place, ~crewed)
        yield from self._with_arcs(_allowing(node.limits, place, crewed), arcs)

    def _with_arcs(self, limits: _Limits, more: Sequence[Arc]) -> Iterator[_Limits]:
        arcs = (*limits.arcs, *more)
        if found := nearest_cycle(arcs, self._zeros, limits.low, limits.high):
            low, starts = found
            longest = limits.high > low and nearest_cycle(arcs, starts, limits.high, low)
            yield limits._replace(low=low, high=max(longest[0], low) if longest else low, arcs=arcs)


def _allowing(limits: _Limits, place: int, designs: int) -> _Limits:
    allowed = limits.allowed
    return limits._replace(
        allowed=(*allowed[:place], allowed[place] & designs, *allowed[place + 1 :])
    )


def _longest_lags(arcs: Sequence[Arc], products: int, cycle: float) -> Matrix:
    """How long each product must start after each other one, by Floyd–Warshall."""
    lags = [[0.0 if a == b else -math.inf for b in range(products)] for a in range(products)]
    for tail, head, lag, turns in arcs:
        lags[tail][head] = max(lags[tail][head], lag - turns * cycle)
    for middle, onward in enumerate(lags):
        for row in lags:
            if row is not onward and (first := row[middle]) > -math.inf:
                for head, rest in enumerate(onward):
                    if first + rest > row[head]:
                        row[head] = first + rest
    return lags


def _fewest_turns(closing: Arc, node: _Node) -> float:
    """The turns that an arc needs at any of the node's cycle times, given one way back to it."""
    limits, cycle = node.limits, node.cycle
    ways = {closing.head: (0.0, 0.0, 0)}
    for _ in limits.arcs:
        changed = False
        for tail, head, lag, turns in limits.arcs:
            if tail in ways and head != closing.head:
                length, lags, all_turns = ways[tail]
                length += lag - turns * cycle
                if head not in ways or length > ways[head][0] + HAIR * cycle:
                    ways[head], changed = (length, lags + lag, all_turns + turns), True
        if not changed:
            break
    if closing.tail not in ways:
        return -math.inf
    _, lag, turns = ways[closing.tail]
    lag += closing.lag
    return math.ceil(min(lag / limits.low, lag / limits.high) - 1e-7) - turns
