"""The CP-SAT model of one repair: on each machine, a circuit through the jobs that may change.

Times are rounded to the nearest tick. Limits are rounded the safe way, but give where the current
plan needs it, so that it stays a solution. Off the grid, the plugin's `polish` mends the rest.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from schedkit.core.capabilities import RepairModel
from schedkit.timeline.repair.floor import Floor, Lanes, stretch_at
from schedkit.timeline.repair.restock import Output, price_stock

_NOISE = 1e-7


class Opening(NamedTuple):
    """Where a job may be produced: between two times, in one stretch between downtimes."""

    machine: int
    item: int
    earliest: float
    latest: float
    stretch: tuple[float, float]
    now: Floor.Job | None
    """The job that is there in the current plan."""


class _Way(NamedTuple):
    """A set-up between two jobs, in ticks. From one's end to the other's start is the wait."""

    setup: Floor.Setup
    in_use: bool
    hours: int
    shortest: int
    first_start: int
    soonest: int
    latest: int


@dataclass(eq=False)
class _Node:
    """A job in ticks. `start`, `end` and `present` are variables, or values if it is pinned."""

    item: int | None
    now: Floor.Job | None
    stretch: tuple[float, float]
    starts: tuple[int, int]
    ends: tuple[int, int]
    start: Any
    end: Any
    hint: tuple[int, int]
    """Its start and end in the current plan."""
    present: Any = True
    pinned: bool = True
    arrivals: list[tuple[Any, _Way, "_Node"]] = field(default_factory=list)


class Resequencing:
    def __init__(
        self,
        shop: Floor[Any],
        model: RepairModel,
        lanes: Lanes,
        choices: list[list[Opening]],
        loose: list[Opening],
        strict: bool,
    ) -> None:
        """Each of `choices` gets at most one job. If `strict`, no shortage may be bought."""
        self._shop, self._model, self._lanes = shop, model, lanes
        self._outputs: list[Output] = []
        self._dearest = 0.0
        self._rounded: dict[Floor.Setup, tuple[int, ...]] = {}
        self._nodes: dict[int, list[_Node]] = defaultdict(list)
        self._kept = [list(jobs) for jobs in lanes]
        for opening in [*loose, *(opening for choice in choices for opening in choice)]:
            if opening.now is not None:
                self._kept[opening.machine].remove(opening.now)
        for choice in choices:
            nodes = [self._add_job(opening, optional=True) for opening in choice]
            model.cp.add_at_most_one(node.present for node in nodes if node)
        for opening in loose:
            self._add_job(opening, optional=False)
        price_stock(shop, model, self._kept, self._outputs, strict, self._add_circuits())

    def lanes(self, value: Callable[[Any], int]) -> Lanes:
        lanes, tick = [list(jobs) for jobs in self._kept], self._shop.tick
        for machine, nodes in self._nodes.items():
            for node in nodes:
                kinds = [way.setup.kind for flag, way, _ in node.arrivals if value(flag)]
                if node.pinned and node.now is not None:
                    index = lanes[machine].index(node.now)
                    lanes[machine][index] = node.now._replace(kind=kinds[0])
                elif kinds and node.item is not None:
                    ticks = value(node.start), value(node.end)
                    times = tick * ticks[0], tick * ticks[1]
                    if node.now is not None and ticks == node.hint:
                        times = node.now.start, node.now.end
                    lanes[machine].append(Floor.Job(node.item, *times, kinds[0]))
            lanes[machine].sort(key=lambda job: job.start)
        return lanes

    def _ticks(self, time: float) -> int:
        return math.floor(time / self._shop.tick + 0.5)

    def _up(self, hours: float) -> int:
        return math.ceil(hours / self._shop.tick - _NOISE)

    def _down(self, hours: float) -> int:
        return math.floor(hours / self._shop.tick + _NOISE)

    def _add_job(self, opening: Opening, optional: bool) -> _Node | None:
        """None if no job fits the opening once it is rounded to ticks."""
        model, machine, now = self._model, self._shop.machines[opening.machine], opening.now
        recipe = machine.recipes[opening.item]
        first = self._ticks(max(opening.earliest, opening.stretch[0], machine.ready))
        last = self._ticks(min(opening.latest, opening.stretch[1]))
        least = max(1, self._up(recipe.shortest))
        most = min(last - first, self._down(min(recipe.longest, self._shop.horizon)))
        begins, lasts = first, 0
        if now is not None:
            begins = self._ticks(now.start)
            lasts = self._ticks(now.end) - begins
            least, most = min(least, lasts), max(most, lasts)
        if least > most:
            return None
        start = model.integer(first, last - least, begins)
        end = model.integer(first if optional else first + least, last, begins + lasts)
        length = model.integer(0 if optional else least, most, lasts)
        model.cp.add(start + length == end)
        model.charge([(recipe.hourly_cost * self._shop.tick, length)])
        present = model.flag(now is not None) if optional else True
        if optional:
            model.cp.add(length >= least * present)
            model.cp.add(length <= most * present)
            model.cp.add(start == first).only_enforce_if(~present)
        starts, ends = (first, last - least), (first + least, last)
        node = _Node(
            opening.item,
            now,
            opening.stretch,
            starts,
            ends,
            start,
            end,
            (begins, begins + lasts),
            present,
            False,
        )
        self._nodes[opening.machine].append(node)
        self._outputs.append(Output(opening.item, recipe.rate, start, length, begins, lasts, last))
        self._dearest = max(self._dearest, recipe.hourly_cost * self._shop.tick * least)
        return node

    def _pinned(self, machine: int, job: Floor.Job | None) -> _Node:
        """Without a job, the machine as it stands before its first."""
        free = self._shop.machines[machine].free_since
        begins, ends = (job.start, job.end) if job else (free, free)
        start, end = self._ticks(begins), self._ticks(ends)
        stretch = stretch_at(self._shop, machine, (begins + ends) / 2)
        item = job.item if job else None
        return _Node(item, job, stretch, (start, start), (end, end), start, end, (start, end))

    def _add_circuits(self) -> float:
        """Returns about the most that one more job can cost."""
        for machine, nodes in self._nodes.items():
            kept, movable = self._kept[machine], list(nodes)
            opens = self._shop.tick * min(node.starts[0] for node in movable)
            closes = self._shop.tick * max(node.ends[1] for node in movable)
            before = [job for job in kept if job.end <= opens]
            within = sum(job.start < closes for job in kept)
            nodes += [self._pinned(machine, job) for job in kept[len(before) : within + 1]]
            self._add_circuit(machine, self._pinned(machine, before[-1] if before else None), nodes)
            room = self._shop.machines[machine].most_jobs - len(kept)
            if room < len(movable):
                self._model.cp.add(sum(node.present for node in movable) <= int(room))
        return self._dearest

    def _add_circuit(self, machine: int, source: _Node, nodes: list[_Node]) -> None:
        model, numbers = self._model, {node: n for n, node in enumerate([source, *nodes])}
        placed = sorted((n for n in nodes if n.now), key=lambda n: n.now.start if n.now else 0)
        fixed = [source, *(node for node in placed if node.present is True)]
        optional = [node for node in nodes if node.present is not True]
        following = dict(pairwise([source, *placed]))
        pairs = list(pairwise(fixed))
        for node in optional:
            pairs += [(other, node) for other in (*fixed, *optional) if other is not node]
            pairs += [(node, other) for other in fixed[1:]]
        arcs = [(numbers[node], numbers[node], ~node.present) for node in optional]
        for one, other in pairs:
            if other.starts[1] < one.ends[0]:
                continue
            ways = list(self._ways(machine, one, other, following.get(one) is other))
            for way in ways:
                if way.in_use or not any(
                    self._beats(rival, way) for rival in ways if rival is not way
                ):
                    arcs.append((numbers[one], numbers[other], self._link(one, other, way)))
        last = placed[-1] if placed else source
        arcs += [(numbers[node], 0, model.flag(node is last)) for node in (fixed[-1], *optional)]
        model.cp.add_circuit(arcs)
        for node in nodes:
            self._charge_setups(node)

    def _ways(self, machine: int, one: _Node, other: _Node, current: bool) -> Iterator[_Way]:
        """The set-ups by which `other` can follow `one`."""
        assert other.item is not None
        opens = self._ticks(max(other.stretch[0], self._shop.machines[machine].ready))
        for setup in self._shop.setups(machine, one.item, other.item):
            hours, shortest, least_gap, most_gap = self._setup_in_ticks(setup)
            in_use = current and other.now is not None and other.now.kind == setup.kind
            if in_use:
                hours = min(hours, other.hint[0] - max(one.hint[1], opens))
                shortest = min(shortest, other.hint[1] - other.hint[0])
            soonest, latest = (
                max(hours + least_gap, other.starts[0] - one.ends[1]),
                hours + most_gap,
            )
            latest = min(latest, other.starts[1] - one.ends[0])
            if (
                soonest <= latest
                and other.starts[1] >= opens + hours
                and other.ends[1] - other.starts[0] >= shortest
                and (setup.across_downtime or one.stretch == other.stretch)
            ):
                yield _Way(setup, in_use, hours, shortest, opens + hours, soonest, latest)

    def _setup_in_ticks(self, setup: Floor.Setup) -> tuple[int, ...]:
        if (known := self._rounded.get(setup)) is None:
            least = map(self._up, (setup.hours, setup.shortest_job, setup.least_gap))
            most = self._down(min(setup.most_gap, self._shop.horizon))
            known = self._rounded[setup] = (*least, most)
        return known

    def _link(self, one: _Node, other: _Node, way: _Way) -> Any:
        cp, flag = self._model.cp, self._model.flag(way.in_use)
        other.arrivals.append((flag, way, one))
        if not (one.pinned and other.pinned):
            wait = other.start - one.end
            cp.add_linear_constraint(wait, way.soonest, way.latest).only_enforce_if(flag)
        if other.starts[0] < way.first_start:
            cp.add(other.start >= way.first_start).only_enforce_if(flag)
        if way.shortest > other.ends[0] - other.starts[0]:
            cp.add(other.end - other.start >= way.shortest).only_enforce_if(flag)
        return flag

    def _charge_setups(self, node: _Node) -> None:
        """The least goes on the job itself, where the solver's bound sees it at once."""
        model, costs = self._model, [way.setup.cost for _, way, _ in node.arrivals]
        least = min(costs, default=0.0)
        model.charge((way.setup.cost - least, flag) for flag, way, _ in node.arrivals)
        if node.present is not True:
            model.charge([(least, node.present)])
        self._dearest = max([self._dearest, *costs])
        for price in sorted({way.setup.gap_cost for _, way, _ in node.arrivals} - {0}):
            paid = [arrival for arrival in node.arrivals if arrival[1].setup.gap_cost == price]
            now = sum(node.hint[0] - way.hours - one.hint[1] for _, way, one in paid if way.in_use)
            gap = model.integer(0, max(way.latest - way.hours for _, way, _ in paid), now)
            for flag, way, one in paid:
                model.cp.add(gap >= node.start - way.hours - one.end).only_enforce_if(flag)
            model.charge([(price * self._shop.tick, gap)])

    def _beats(self, way: _Way, other: _Way) -> bool:
        """Whether `way` is possible whenever `other` is, and always cheaper."""
        waiting = way.setup.gap_cost * self._shop.tick * (way.latest - way.hours)
        return (
            way.setup.cost + waiting < other.setup.cost
            and way.soonest <= other.soonest <= other.latest <= way.latest
            and way.first_start <= other.first_start
            and way.shortest <= other.shortest
        )
