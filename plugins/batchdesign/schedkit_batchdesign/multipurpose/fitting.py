"""Whether any units of a type suit all its jobs, given a cycle as long as it takes."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from schedkit_batchdesign.multipurpose.cost import task_name
from schedkit_batchdesign.multipurpose.plant import HAIR, Design, Matrix, Plant, Pool, bits
from schedkit_batchdesign.multipurpose.volumes import MOST_TIED_UNITS, Region

_QUICK_NODES = 1500
_NAMED_TASKS = 8


class OutOfBudget(Exception):
    """A search stopped before it had an answer."""


def unit_choices(uses: Sequence[int], slots: int) -> Iterator[int]:
    """The sets of units open to one more job. Of units used alike so far, it takes the first."""
    twins: dict[tuple[int, ...], list[int]] = {}
    for unit in range(slots):
        takes = twins.setdefault(tuple(units >> unit & 1 for units in uses), [0])
        takes.append(takes[-1] | 1 << unit)
    return filter(None, map(sum, itertools.product(*twins.values())))


def banded(pool: Pool, gaps: Matrix) -> Design:
    """One unit for each band of jobs of like size, however many that takes."""
    clashes = pool.clashes(gaps)
    uses: list[int] = []
    volumes: list[float] = []
    for job, rivals in zip(pool.jobs, clashes, strict=True):
        taken = [uses[other] for other in rivals if other < len(uses)]
        suited = (
            unit
            for unit, volume in enumerate(volumes)
            if pool.min_fill * volume <= job.need * (1 + HAIR) and 1 << unit not in taken
        )
        unit = next(suited, len(volumes))
        if unit == len(volumes):
            volumes.append(job.need)
        uses.append(1 << unit)
    return Design(uses, volumes)


class Fitter:
    """Tries volumes, and branches on a job that they leave out, until all fit or none can."""

    def __init__(self, pool: Pool, gaps: Matrix, stop: Callable[[], bool] | None = None) -> None:
        nodes = itertools.count()
        self._stop = stop or (lambda: next(nodes) >= _QUICK_NODES)
        self._pool, self._gaps = pool, gaps
        self._clashes = pool.clashes(gaps)
        self._slots = min(pool.slots, len(pool.jobs), MOST_TIED_UNITS)
        self.culprits: set[int] = set()
        """After a search in vain: jobs that cannot all fit, even without the others."""

    def design(self) -> Design | None:
        """None if there is none. Raises OutOfBudget if that stays open."""
        pool = self._pool
        design: Design | None = banded(pool, self._gaps)
        if design and len(design.volumes) > pool.slots:
            design = self._branch(Region.whole(self._slots, pool.jobs[0].need), {})
        if design is None and self._slots < min(pool.kind.max_units, len(pool.jobs)):
            raise OutOfBudget
        spare = [0.0] * (pool.slots - len(design.volumes)) if design else []
        return design and pool.trimmed(Design(design.uses, [*design.volumes, *spare]))

    def _branch(self, region: Region, settled: dict[int, int]) -> Design | None:
        jobs, volumes = self._pool.jobs, region.centre()
        uses, left_out = self._assign(volumes, settled)
        if not left_out:
            return Design([uses[job] for job in range(len(jobs))], volumes)

        def novelty(job: int) -> float:
            ratios = (abs(math.log(jobs[job].need / jobs[other].need)) for other in settled)
            return min(ratios, default=0.0)

        job = max(left_out, key=novelty)
        self.culprits.add(job)
        for units in sorted(unit_choices(list(settled.values()), self._slots), key=int.bit_count):
            if self._stop():
                raise OutOfBudget
            if any(settled.get(other, 0) & units for other in self._clashes[job]):
                continue
            smaller = region.fitting(units, jobs[job].need, self._pool.min_fill)
            if smaller and (design := self._branch(smaller, {**settled, job: units})):
                return design
        return None

    def _assign(
        self, volumes: Sequence[float], settled: dict[int, int]
    ) -> tuple[dict[int, int], list[int]]:
        sets = sorted(range(1, 1 << self._slots), key=int.bit_count)
        rooms = [(units, sum(volumes[unit] for unit in bits(units))) for units in sets]
        uses, left_out = dict(settled), []
        for number, job in enumerate(self._pool.jobs):
            if number in uses:
                continue
            for units, room in rooms:
                fits = self._pool.min_fill * room / (1 + HAIR) <= job.need <= room * (1 + HAIR)
                if fits and not any(uses.get(other, 0) & units for other in self._clashes[number]):
                    uses[number] = units
                    break
            else:
                left_out.append(number)
        return uses, left_out


def refute(plant: Plant, stop: Callable[[], bool] | None = None) -> str | None:
    """Why no plan is feasible, if the units of some type cannot suit its tasks."""
    for pool in plant.pools:
        fitter = Fitter(pool, pool.gaps, stop)
        try:
            if fitter.design() is None:
                return _reason(pool, sorted(fitter.culprits))
        except OutOfBudget:
            continue
    return None


def _reason(pool: Pool, culprits: list[int]) -> str:
    kind, jobs = pool.kind, pool.jobs
    names = [task_name(jobs[job].task) for job in culprits[:_NAMED_TASKS]]
    if len(culprits) > _NAMED_TASKS:
        names.append(f"{len(culprits) - _NAMED_TASKS} more")
    clashes = pool.clashes(pool.gaps)
    causes = []
    if (ratio := jobs[culprits[0]].need / jobs[culprits[-1]].need) * pool.min_fill > 1:
        causes.append(
            f"the first needs {ratio:.3g} times the volume of the smallest, and min_fill is "
            f"{pool.min_fill:g}"
        )
    for job, other in itertools.combinations(culprits, 2):
        if other in clashes[job]:
            pair = " and ".join(sorted(task_name(jobs[one].task) for one in (job, other)))
            causes.append(f"{pair} follow too closely to use the same unit")
            break
    why = f": {'; '.join(causes)}" if causes else ""
    return (
        f"With max_units {kind.max_units}, no sizes of type {kind.type} suit "
        f"{', '.join(names[:-1])} and {names[-1]}{why}. {_remedy(pool)}"
    )


def _remedy(pool: Pool) -> str:
    def works(other: Pool) -> bool:
        try:
            return Fitter(other, other.cleanups).design() is not None
        except OutOfBudget:
            return False

    units = pool.kind.max_units + 1
    if not works(replace(pool, kind=pool.kind.model_copy(update={"max_units": units}))):
        units = len(banded(pool, pool.cleanups).volumes)
    fills = (step / 20 for step in range(math.ceil(pool.min_fill * 20) - 1, 0, -1))
    fill = next((fill for fill in fills if works(replace(pool, min_fill=fill))), None)
    lower = f", and so would min_fill {fill:g}" if fill else ""
    return f"For this type, max_units {units} would do{lower}."
