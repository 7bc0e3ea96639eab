"""Every design of one type that could be part of a better plant.

Sets of designs are the bits of an integer, with the smallest design lowest.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from schedkit_batchdesign.multipurpose.fitting import OutOfBudget, unit_choices
from schedkit_batchdesign.multipurpose.plant import HAIR, Design, Pool, bits
from schedkit_batchdesign.multipurpose.volumes import Region, cheapest

_MOST_DESIGNS = 300_000

Pair = tuple[int, int]


class Entry(NamedTuple):
    """A design, with lower bounds on its size and on the cycle that its busiest unit needs."""

    size: float
    cycle: float
    design: Design
    crews: frozenset[int]
    pairs: frozenset[Pair]
    """The jobs that share a unit."""


class Catalogue:
    """`ceiling(cycle)` is the size from which a design that needs that cycle is left out."""

    def __init__(
        self, pool: Pool, ceiling: Callable[[float], float], stop: Callable[[], bool]
    ) -> None:
        lister = _Lister(pool, ceiling, stop)
        lister.extend([], [0] * pool.slots, Region.whole(pool.slots, pool.jobs[0].need))
        entries = sorted(lister.found.values(), key=lambda entry: (entry.size, len(entry.pairs)))
        self.entries = list(_undominated(entries, stop)) if lister.pairwise else entries
        self.everything = (1 << len(self.entries)) - 1
        self.sharing = functools.cache(lambda pair: self._where(lambda e: pair in e.pairs))
        self.crewed = functools.cache(lambda crew: self._where(lambda e: crew in e.crews))
        self._within = functools.cache(lambda cycle: self._where(lambda e: e.cycle < cycle))

    def stairs(self, allowed: int, shortest: float = 0.0) -> list[Entry]:
        """The smallest allowed design, the smallest that is quicker, and so on to `shortest`."""
        steps = []
        while allowed:
            entry = self.entries[(allowed & -allowed).bit_length() - 1]
            steps.append(entry)
            if entry.cycle <= shortest:
                break
            allowed &= self._within(entry.cycle * (1 - 1e-13))
        return steps

    def least_size(self, cycle: float) -> float:
        steps = self.stairs(self.everything, cycle)
        return steps[-1].size if steps and steps[-1].cycle <= cycle else math.inf

    def _where(self, test: Callable[[Entry], bool]) -> int:
        return int("0" + "".join("01"[test(entry)] for entry in reversed(self.entries)), 2)


class _Lister:
    """Gives units to one job after another, while some volumes still suit them all."""

    def __init__(
        self, pool: Pool, ceiling: Callable[[float], float], stop: Callable[[], bool]
    ) -> None:
        self._pool, self._ceiling, self._stop = pool, ceiling, stop
        self._clashes = pool.clashes(pool.gaps)
        self._tour = functools.cache(self._shortest_tour)
        self._path = functools.cache(self._shortest_path)
        self.pairwise = pool.gaps == pool.cleanups
        """No detour spares a clean-up, so timing depends only on which pairs share a unit."""
        self.found: dict[frozenset[Pair] | frozenset[int], Entry] = {}

    def extend(self, uses: list[int], crews: list[int], region: Region) -> None:
        pool, job = self._pool, len(uses)
        for units in unit_choices(uses, pool.slots):
            if self._stop() or len(self.found) > _MOST_DESIGNS:
                raise OutOfBudget
            if any(uses[other] & units for other in self._clashes[job] if other < job):
                continue
            joined = [crew | (units >> unit & 1) << job for unit, crew in enumerate(crews)]
            ceiling = self._ceiling(max(map(self._tour, joined)) * (1 - HAIR))
            smaller = region.fitting(units, pool.jobs[job].need, pool.min_fill) if ceiling else None
            if smaller is None:
                continue
            last = job + 1 == len(pool.jobs)
            volumes, size = cheapest(pool, smaller, ceiling if last else 0.0)
            if size < ceiling and last:
                self._add(pool.trimmed(Design([*uses, units], volumes)), size)
            elif size < ceiling:
                self.extend([*uses, units], joined, smaller)

    def _add(self, design: Design, size: float) -> None:
        crews = frozenset(filter(None, design.crews()))
        pairs = frozenset(pair for crew in crews for pair in _pairs(crew))
        key = pairs if self.pairwise else crews
        if key not in self.found or size < self.found[key].size:
            self.found[key] = Entry(size, max(map(self._tour, crews)), design, crews, pairs)

    def _shortest_tour(self, crew: int) -> float:
        """The shortest cycle in which one unit could do these jobs, if it had its way."""
        if not crew:
            return 0.0
        first = crew.bit_length() - 1
        return self._path(first, crew ^ 1 << first, first)

    def _shortest_path(self, job: int, through: int, last: int) -> float:
        gaps = self._pool.gaps[job]
        onward = (gaps[to] + self._path(to, through ^ 1 << to, last) for to in bits(through))
        return self._pool.jobs[job].hold + min(onward, default=gaps[last])


@functools.lru_cache(maxsize=4096)
def _pairs(crew: int) -> tuple[Pair, ...]:
    return tuple(itertools.combinations(bits(crew), 2))


def _undominated(entries: Iterable[Entry], stop: Callable[[], bool]) -> Iterator[Entry]:
    """Leave out a design if an earlier one has no pair on a unit that this one has not."""
    kept = 0
    sharing: dict[Pair, int] = {}
    for entry in entries:
        if stop():
            raise OutOfBudget
        unlike = 0
        for pair, designs in sharing.items():
            if pair not in entry.pairs:
                unlike |= designs
        if unlike.bit_count() == kept:
            for pair in entry.pairs:
                sharing[pair] = sharing.get(pair, 0) | 1 << kept
            kept += 1
            yield entry
