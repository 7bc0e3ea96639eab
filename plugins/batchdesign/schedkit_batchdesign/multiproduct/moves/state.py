"""The arrays that the compiled moves work on. Counts are floats, which cannot overflow."""

from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, Walker, record
from schedkit_batchdesign.multiproduct.plant import Plant

SINGLE, MIXED, LONG = range(3)
_CAMPAIGNS = {"single": SINGLE, "mixed": MIXED, "long": LONG}

_TOTALS = np.dtype(
    [
        ("hours", "f8"),
        ("next_hours", "f8"),
        ("campaigns", "f8"),
        ("changes", "i8"),
        ("arc_lost", "i8"),
        ("resized", "i8"),
    ],
    align=True,
)
_CHANGE = np.dtype([("before", "i8"), ("after", "i8"), ("times", "f8")], align=True)
_CHANGES_PER_PRODUCT = 24


class Data(NamedTuple):
    """See `Plant`. `listed` is padded with each stage's largest volume."""

    campaign: int
    horizon: float
    load: Floats
    held: Floats
    delay: Floats
    fewest: Floats
    cost_factor: Floats
    cost_exponent: Floats
    smallest: Floats
    largest: Floats
    listed: Floats
    is_listed: Ints
    most_units: Floats
    finest_step: float


class Sizing(NamedTuple):
    batches: Floats
    volumes: Floats
    units: Floats


class Graph(NamedTuple):
    """How often one product follows another. Only mixed campaigns count a product after itself."""

    follows: Floats
    sources: Ints
    """By product, the first `degree` entries are those that it follows."""
    degree: Ints
    nearest: Ints
    """By product, those that follow it with the least loss of time first."""
    changes: Any
    """What the proposed move did to `follows`."""
    queue: Ints
    reached: Ints


class State(NamedTuple):
    walker: Walker
    data: Data
    totals: Any
    now: Sizing
    next: Sizing
    best: Sizing
    graph: Graph
    best_follows: Floats
    cycles: Floats
    floors: Floats


def new_state(plant: Plant, walker: Walker, finest_step: float) -> State:
    products, stages = plant.ends, len(plant.stages)
    nodes = 1 if plant.campaign == "long" else products + 1
    delay = np.zeros((1, 1)) if plant.campaign == "long" else np.array(plant.delay)
    now, following, best = (
        Sizing(np.zeros(products), np.zeros(stages), np.zeros(stages)) for _ in range(3)
    )
    graph = Graph(
        follows=np.zeros((nodes, nodes)),
        sources=np.zeros((nodes, nodes), np.int64),
        degree=np.zeros(nodes, np.int64),
        nearest=_nearest(delay),
        changes=np.zeros(_CHANGES_PER_PRODUCT * nodes, _CHANGE),
        queue=np.zeros(nodes, np.int64),
        reached=np.zeros(nodes, np.int64),
    )
    return State(
        walker=walker,
        data=_data(plant, delay, finest_step),
        totals=record(_TOTALS),
        now=now,
        next=following,
        best=best,
        graph=graph,
        best_follows=np.zeros((nodes, nodes)),
        cycles=np.zeros(products),
        floors=np.zeros(products),
    )


def _data(plant: Plant, delay: Floats, finest_step: float) -> Data:
    width = 1 + max(map(len, plant.listed))
    padded = [
        listed + [largest] * (width - len(listed))
        for listed, largest in zip(plant.listed, plant.largest, strict=True)
    ]
    return Data(
        campaign=_CAMPAIGNS[plant.campaign],
        horizon=float(plant.horizon),
        load=np.array(plant.load, float),
        held=np.array(plant.held, float),
        delay=delay,
        fewest=np.array(plant.fewest, float),
        cost_factor=np.array([row.cost_factor for row in plant.problem.stages], float),
        cost_exponent=np.array([row.cost_exponent for row in plant.problem.stages], float),
        smallest=np.array(plant.smallest, float),
        largest=np.array(plant.largest, float),
        listed=np.array(padded, float),
        is_listed=np.array([bool(listed) for listed in plant.listed], np.int64),
        most_units=np.array(plant.most_units, float),
        finest_step=finest_step,
    )


def _nearest(delay: Floats) -> Ints:
    """Some products are slow to follow anything, so only a delay above their usual is a loss."""
    loss = delay - delay.mean(axis=0)
    return np.ascontiguousarray(np.argsort(loss, axis=1, kind="stable"), np.int64)
