"""The instance by numbers, and plans in the form that the methods work on.

Volumes here are per hour of cycle time. In those terms the sizes of one type's units depend only
on which tasks use which of them, and the types are tied together by timing alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from schedkit_batchdesign.multipurpose.model import (
    Load,
    Multipurpose,
    MultipurposePlan,
    Start,
    Task,
    Unit,
    UnitType,
)

# Relative differences below this are rounding.
HAIR = 1e-9
# A set of units is the bits of one machine word.
MOST_SLOTS = 60

Matrix = list[list[float]]


class Job(NamedTuple):
    """A task: it holds `need` of volume for `hold` hours, from `offset` after its batch starts."""

    task: Task
    product: int
    offset: float
    hold: float
    need: float


class Design(NamedTuple):
    """The units of one type: for each job those that it uses, as bits, and their volumes."""

    uses: Sequence[int]
    volumes: Sequence[float]

    def room(self, units: int) -> float:
        return sum(self.volumes[unit] for unit in bits(units))

    def crews(self) -> list[int]:
        """For each unit the jobs that use it, as bits."""
        return [
            sum(1 << job for job, units in enumerate(self.uses) if units >> unit & 1)
            for unit in range(len(self.volumes))
        ]


class Draft(NamedTuple):
    """A plan: starts by product, and designs by pool."""

    cycle: float
    starts: Sequence[float]
    designs: Sequence[Design]


@dataclass
class Pool:
    """A type of unit with its jobs, the largest first."""

    kind: UnitType
    min_fill: float
    jobs: list[Job]
    cleanups: Matrix

    @property
    def useful_units(self) -> int:
        """Concave costs are least at a corner, where no more units have a volume than jobs."""
        most = self.kind.max_units
        return most if self.kind.cost_exponent > 1 else min(most, len(self.jobs))

    @property
    def slots(self) -> int:
        return min(self.useful_units, MOST_SLOTS)

    @property
    def busy(self) -> list[float]:
        """The least time for which each job keeps its units from the next one."""
        return [job.hold + min(row) for job, row in zip(self.jobs, self.cleanups, strict=True)]

    @cached_property
    def gaps(self) -> Matrix:
        """The least time between two jobs on a unit: others in between may spare a clean-up."""
        gaps = self.cleanups
        longest = max(map(max, gaps))
        for middle, job in enumerate(self.jobs):
            if job.hold < longest:
                onward = [job.hold + gap for gap in gaps[middle]]
                gaps = [
                    [min(gap, row[middle] + rest) for gap, rest in zip(row, onward, strict=True)]
                    for row in gaps
                ]
        return gaps

    def clashes(self, gaps: Matrix) -> list[list[int]]:
        """For each job, those of its own batch that come too close for it to share their units."""

        def clash(first: int, second: int) -> bool:
            early, late = self.jobs[first], self.jobs[second]
            if early.task.step > late.task.step:
                return clash(second, first)
            return early.offset + early.hold + gaps[first][second] > late.offset * (1 + HAIR)

        return [
            [
                other
                for other, mate in enumerate(self.jobs)
                if mate.product == job.product and other != number and clash(number, other)
            ]
            for number, job in enumerate(self.jobs)
        ]

    def size(self, volumes: Sequence[float]) -> float:
        """What the price is proportional to, at any cycle time."""
        exponent = self.kind.cost_exponent
        return float(sum(volume**exponent for volume in volumes if volume > 0))

    def rate(self, cycle: float) -> float:
        """The price per `size`."""
        return float(self.kind.cost_factor * cycle**self.kind.cost_exponent)

    def trimmed(self, design: Design) -> Design:
        """Without the units that are too small to matter, or that nothing uses."""
        least = HAIR * self.jobs[-1].need
        crews = design.crews()
        volumes = [v if v > least and crews[u] else 0.0 for u, v in enumerate(design.volumes)]
        real = sum(1 << unit for unit, volume in enumerate(volumes) if volume)
        return Design([units & real for units in design.uses], volumes)


class Plant:
    def __init__(self, problem: Multipurpose) -> None:
        self.problem = problem
        self.products = [row.product for row in problem.products]
        numbers = {product: number for number, product in enumerate(self.products)}
        rates = {row.product: row.demand / problem.horizon for row in problem.products}
        self.jobs = [
            Job(t, numbers[t.product], held.fills, held.held, t.size_factor * rates[t.product])
            for t, held in problem.windows().items()
        ]
        times = problem.cleanup_times()
        self.pools: list[Pool] = []
        for kind in problem.unit_types:
            jobs = [job for job in self.jobs if job.task.type == kind.type]
            jobs.sort(key=lambda job: -job.need)
            names = [job.task.product for job in jobs]
            cleanups = [[times.get((kind.type, a, b), 0.0) for b in names] for a in names]
            if jobs:
                self.pools.append(Pool(kind, problem.min_fill, jobs, cleanups))
        self.spans = [0.0] * len(self.products)
        """How long a batch keeps any unit from others, with the longest clean-up after it."""
        for pool in self.pools:
            for job, row in zip(pool.jobs, pool.cleanups, strict=True):
                ends = job.offset + job.hold + max(row)
                self.spans[job.product] = max(self.spans[job.product], ends)

    @cached_property
    def shortest(self) -> float:
        """No cycle is shorter."""
        return self.problem.held_cycle or max(map(_shortest_cycle, self.pools))

    @property
    def longest(self) -> float:
        """No longer cycle is of use: it would have a moment at which the whole plant is idle."""
        return self.problem.held_cycle or max(sum(self.spans), self.shortest)

    @property
    def cost_scale(self) -> float:
        """Roughly what a plant costs: one unit of each type, as large and as busy as need be."""
        prices = (
            pool.rate(sum(job.hold for job in pool.jobs)) * pool.size([pool.jobs[0].need])
            for pool in self.pools
        )
        return sum(prices) or 1.0

    def cost(self, draft: Draft) -> float:
        pairs = zip(self.pools, draft.designs, strict=True)
        return sum(pool.rate(draft.cycle) * pool.size(design.volumes) for pool, design in pairs)

    def plan(self, draft: Draft) -> MultipurposePlan:
        """The tables of a draft. A task fills all its units to the same share."""
        cycle = draft.cycle
        units: list[Unit] = []
        loads: dict[Task, list[Load]] = {job.task: [] for job in self.jobs}
        for pool, untrimmed in zip(self.pools, draft.designs, strict=True):
            design, kind = pool.trimmed(untrimmed), pool.kind.type
            used = [unit for unit, volume in enumerate(design.volumes) if volume]
            used.sort(key=lambda unit: -design.volumes[unit])
            for number, unit in enumerate(used, 1):
                name, volume = f"{kind}-{number}", design.volumes[unit] * cycle
                units.append(Unit(unit=name, type=kind, volume=volume))
                for job, uses in zip(pool.jobs, design.uses, strict=True):
                    if uses >> unit & 1:
                        task, part = job.task, volume * job.need / design.room(uses)
                        load = Load(product=task.product, step=task.step, unit=name, volume=part)
                        loads[task].append(load)
        starts = [
            Start(product=product, start=_within(start - draft.starts[0], cycle))
            for product, start in zip(self.products, draft.starts, strict=True)
        ]
        rows = tuple(load for parts in loads.values() for load in parts)
        return MultipurposePlan(
            cycle_time=cycle, units=tuple(units), starts=tuple(starts), loads=rows
        )

    def draft(self, plan: MultipurposePlan) -> Draft:
        """Read any plan. Rows that make no sense are dropped, and missing ones made up."""
        cycle = plan.cycle_time if plan.cycle_time > HAIR * self.shortest else self.longest
        starts = {row.product: row.start % cycle for row in plan.starts}
        designs = [_read_design(pool, plan, cycle) for pool in self.pools]
        return Draft(cycle, [starts.get(product, 0.0) for product in self.products], designs)


def bits(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest


def _within(moment: float, cycle: float) -> float:
    moment %= cycle
    return moment if 1e-13 < moment / cycle < 1 - 1e-13 else 0.0


def _shortest_cycle(pool: Pool) -> float:
    return max(*pool.busy, sum(pool.busy) / pool.kind.max_units)


def _read_design(pool: Pool, plan: MultipurposePlan, cycle: float) -> Design:
    least = HAIR * pool.jobs[-1].need * cycle
    units = [unit for unit in plan.units if unit.type == pool.kind.type and unit.volume > least]
    units = units[: pool.slots]
    bit_of = {unit.unit: 1 << number for number, unit in enumerate(units)}
    uses = {(job.task.product, job.task.step): 0 for job in pool.jobs}
    for load in plan.loads:
        if (load.product, load.step) in uses:
            uses[load.product, load.step] |= bit_of.get(load.unit, 0)
    volumes = [unit.volume / cycle for unit in units] or [pool.jobs[0].need]
    volumes += [0.0] * (pool.slots - len(volumes))
    return pool.trimmed(Design([used or 1 for used in uses.values()], volumes))
