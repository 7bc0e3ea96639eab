"""The cheapest volumes for one type's units, once it is known which jobs use which.

A job fits its units if their joint volume lies between its need and its need / `min_fill`. These
limits bound a polytope, and a concave price is least at one of its corners.
"""

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from schedkit_batchdesign.multipurpose.plant import HAIR, Design, Pool, bits

# Corners multiply with each unit that split jobs tie to the others.
MOST_TIED_UNITS = 7
_CONVEX_ROUNDS = 400
_CONVEX_GAP = 1e-8

Point = tuple[float, ...]


class Region(NamedTuple):
    """The volumes that suit the jobs so far: corners, and as bits the limits that each touches."""

    corners: list[Point]
    touching: list[int]
    limits: int

    @classmethod
    def whole(cls, units: int, largest: float) -> "Region":
        """A simplex that holds all volumes up to `largest`."""
        corners = [
            tuple(units * largest * (unit == axis) for unit in range(units))
            for axis in range(units + 1)
        ]
        every = (1 << units + 1) - 1
        return cls(corners, [every ^ 1 << axis for axis in range(units + 1)], units + 1)

    def fitting(self, units: int, need: float, min_fill: float) -> "Region | None":
        """The part in which a job fits these units."""
        members = list(bits(units))
        fills = [sum([corner[unit] for unit in members]) / need for corner in self.corners]
        if max(fills) < 1 - HAIR or min_fill * min(fills) > 1 + HAIR:
            return None
        region = self._cut([fill - 1 for fill in fills])
        fills = [sum([corner[unit] for unit in members]) / need for corner in region.corners]
        region = region._cut([1 - min_fill * fill for fill in fills])
        return region if region.corners else None

    def centre(self) -> Point:
        return tuple(sum(axis) / len(self.corners) for axis in zip(*self.corners, strict=True))

    def _cut(self, slacks: list[float]) -> "Region":
        """Keep the side where an affine function, given at the corners, is not negative."""
        outside = [number for number, slack in enumerate(slacks) if slack < -HAIR]
        if not outside:
            return self
        corners, touching, limit = [], [], 1 << self.limits
        for number, slack in enumerate(slacks):
            if slack < -HAIR:
                continue
            kept = self.corners[number]
            corners.append(kept)
            touching.append(self.touching[number] | (limit if slack <= HAIR else 0))
            for other in outside if slack > HAIR else ():
                common = self.touching[number] & self.touching[other]
                if common.bit_count() >= len(kept) - 1 and self._is_edge(common):
                    lost, span = self.corners[other], slack - slacks[other]
                    near, far = -slacks[other] / span, slack / span
                    corners.append(
                        tuple([near * a + far * b for a, b in zip(kept, lost, strict=True)])
                    )
                    touching.append(common | limit)
        return Region(corners, touching, self.limits + 1)

    def _is_edge(self, common: int) -> bool:
        return [touched & common for touched in self.touching].count(common) == 2


def cheapest(pool: Pool, region: Region, enough: float = math.inf) -> tuple[Point, float]:
    """The region's best volumes, and a lower bound on their size. It may stop above `enough`."""
    if pool.kind.cost_exponent > 1:
        return _convex_minimum(pool, region, enough)
    size, corner = min((pool.size(corner), corner) for corner in region.corners)
    return corner, size


def resized(pool: Pool, design: Design) -> Design:
    """The same use of units at the best volumes. Units that cannot be solved for keep theirs."""
    volumes = list(design.volumes)
    for group in _tied_groups(design.uses):
        members = list(bits(group))
        if len(members) > MOST_TIED_UNITS:
            continue
        region: Region | None = Region.whole(len(members), pool.jobs[0].need)
        for job, units in zip(pool.jobs, design.uses, strict=True):
            if region and units & group:
                local = sum(1 << place for place, unit in enumerate(members) if units >> unit & 1)
                region = region.fitting(local, job.need, pool.min_fill)
        if region:
            for unit, volume in zip(members, cheapest(pool, region)[0], strict=True):
                volumes[unit] = volume
    return pool.trimmed(Design(design.uses, volumes))


def _tied_groups(uses: Sequence[int]) -> list[int]:
    groups: list[int] = []
    for units in uses:
        tied = sum(group for group in groups if group & units)
        groups = [*(group for group in groups if not group & units), tied | units]
    return [group for group in groups if group]


def _convex_minimum(pool: Pool, region: Region, enough: float) -> tuple[Point, float]:
    """Pairwise Frank–Wolfe: shift weight from the worst corner to the best. Tangents bound it."""
    exponent, corners = pool.kind.cost_exponent, region.corners
    weights = [1 / len(corners)] * len(corners)
    point, bound = region.centre(), 0.0

    def slopes_at(volumes: Sequence[float]) -> list[float]:
        return [exponent * max(volume, 0.0) ** (exponent - 1) for volume in volumes]

    for _ in range(_CONVEX_ROUNDS):
        slopes, size = slopes_at(point), pool.size(point)
        heights = [sum(map(mul, slopes, corner)) for corner in corners]
        bound = max(bound, size + min(heights) - sum(map(mul, slopes, point)))
        if bound >= min(enough, size * (1 - _CONVEX_GAP)):
            break
        best = heights.index(min(heights))
        worst = max((n for n, weight in enumerate(weights) if weight), key=heights.__getitem__)
        way = [to - away for to, away in zip(corners[best], corners[worst], strict=True)]
        falls, step = heights[best] - heights[worst], weights[worst]
        for _ in range(3):  # Secant steps towards where the slope along the way is zero.
            rises = sum(map(mul, slopes_at(_moved(point, way, step)), way))
            if rises <= 0 or falls >= 0:
                break
            step *= falls / (falls - rises)
        point = _moved(point, way, step)
        weights[best] += step
        weights[worst] -= step
    return point, bound


def _moved(point: Point, way: Sequence[float], step: float) -> Point:
    return tuple([at + step * along for at, along in zip(point, way, strict=True)])
