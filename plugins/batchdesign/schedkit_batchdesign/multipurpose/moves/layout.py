"""The arrays of the compiled search. Jobs are numbered pool by pool, and units within a pool."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit.compiled import Floats, Ints, Walker, inner, record
from schedkit_batchdesign.multipurpose.plant import Plant

MISFIT, CLASH, OVERRUN = range(3)
_TIMING = np.dtype([("cycle", "f8"), ("stuck", "i8"), ("fresh", "?")], align=True)
_ARC = np.dtype([("tail", "i8"), ("head", "i8"), ("lag", "f8"), ("turns", "i8")], align=True)


class Data(NamedTuple):
    product: Ints
    pool: Ints
    offset: Floats
    hold: Floats
    busy: Floats
    need: Floats
    cleanup: Floats
    clash: NDArray[np.bool_]
    first_job: Ints
    slots: Ints
    factor: Floats
    exponent: Floats
    first_step: Ints
    route: Ints
    span: Floats
    min_fill: float
    shortest: float
    held: bool


class Layout(NamedTuple):
    """A plan. It is `stuck` if no cycle time keeps its jobs apart, `fresh` until priced."""

    uses: Ints
    volume: Floats
    start: Floats
    size: Floats
    misfit: Floats
    clashes: Ints
    timing: Any


class Scratch(NamedTuple):
    point: Floats
    edges: Floats
    slopes: Floats
    rises: Floats
    overlap: Floats
    phase: Floats
    turn: Ints
    order: Ints
    arcs: Any
    guess: Floats
    pushed_by: Ints
    excess: Floats


class State(NamedTuple):
    walker: Walker
    data: Data
    now: Layout
    trial: Layout
    best: Layout
    scratch: Scratch


def new_state(plant: Plant, walker: Walker) -> State:
    data = _data(plant)
    jobs, products, pools = len(data.need), len(data.span), len(data.slots)
    slots = int(data.slots.max())

    def layout() -> Layout:
        return Layout(
            uses=np.zeros(jobs, np.int64),
            volume=np.zeros((pools, slots)),
            start=np.zeros(products),
            size=np.zeros(pools),
            misfit=np.zeros(pools),
            clashes=np.zeros(pools, np.int64),
            timing=record(_TIMING),
        )

    scratch = Scratch(
        point=np.zeros(slots),
        edges=np.zeros((slots, slots)),
        slopes=np.zeros(slots),
        rises=np.zeros(slots),
        overlap=np.zeros(slots),
        phase=np.zeros(jobs),
        turn=np.zeros(jobs, np.int64),
        order=np.zeros(jobs, np.int64),
        arcs=np.zeros(jobs * slots, _ARC),
        guess=np.zeros(products),
        pushed_by=np.zeros(products, np.int64),
        excess=np.zeros(len(walker.excess)),
    )
    return State(walker, data, layout(), layout(), layout(), scratch)


@inner
def copy_layout(source: Layout, target: Layout) -> None:
    for job in range(len(source.uses)):
        target.uses[job] = source.uses[job]
    for product in range(len(source.start)):
        target.start[product] = source.start[product]
    for pool in range(len(source.size)):
        target.size[pool] = source.size[pool]
        target.misfit[pool] = source.misfit[pool]
        target.clashes[pool] = source.clashes[pool]
        for unit in range(source.volume.shape[1]):
            target.volume[pool, unit] = source.volume[pool, unit]
    target.timing.cycle = source.timing.cycle
    target.timing.stuck = source.timing.stuck


def _data(plant: Plant) -> Data:
    pools = plant.pools
    jobs = [job for pool in pools for job in pool.jobs]
    counts = [len(pool.jobs) for pool in pools]
    first_job = np.cumsum([0, *counts], dtype=np.int64)
    product = np.array([job.product for job in jobs], np.int64)
    cleanup, clash = np.zeros((len(jobs), len(jobs))), np.zeros((len(jobs), len(jobs)), np.bool_)
    for pool, first in zip(pools, first_job, strict=False):
        own = slice(first, first + len(pool.jobs))
        cleanup[own, own] = pool.cleanups
        for job, rivals in enumerate(pool.clashes(pool.gaps)):
            clash[own, own][job, rivals] = True
    return Data(
        product=product,
        pool=np.repeat(np.arange(len(pools), dtype=np.int64), counts),
        offset=np.array([job.offset for job in jobs]),
        hold=np.array([job.hold for job in jobs]),
        busy=np.array([hours for pool in pools for hours in pool.busy]),
        need=np.array([job.need for job in jobs]),
        cleanup=cleanup,
        clash=clash,
        first_job=first_job,
        slots=np.array([pool.slots for pool in pools], np.int64),
        factor=np.array([pool.kind.cost_factor for pool in pools], np.float64),
        exponent=np.array([pool.kind.cost_exponent for pool in pools], np.float64),
        first_step=np.cumsum([0, *np.bincount(product)], dtype=np.int64),
        route=np.argsort(product, kind="stable").astype(np.int64),
        span=np.array(plant.spans),
        min_fill=float(plant.problem.min_fill),
        shortest=float(plant.shortest),
        held=plant.problem.held_cycle is not None,
    )
