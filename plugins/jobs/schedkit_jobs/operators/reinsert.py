"""Takes orders out of the plan, and puts each back at the best of a few times."""

import math

import numpy as np

from schedkit import Run
from schedkit.compiled import NO_MOVE, Ints, borrow, chance, kernel, lean, uniform
from schedkit_jobs.choices import Choice
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.moves.graph.edits import leave_out
from schedkit_jobs.moves.graph.journal import begin, undo
from schedkit_jobs.moves.graph.kinds import move_order
from schedkit_jobs.moves.graph.picks import some_hours
from schedkit_jobs.moves.graph.settle import settle
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.graph.steps import take

_TRIES = 24
_MOST_ORDERS = 30


def reinsert(
    search: GraphSearch,
    choice: Choice,
    run: Run[Jobs, JobsPlan],
    solution: JobsPlan,
    size: float,
    /,
) -> JobsPlan:
    plant = search.plant
    search.load(solution, run.rng.getrandbits(63))
    count = min(max(round(size * len(plant.orders)), 2), _MOST_ORDERS)
    steps = choice(plant, search.state.best, run.rng)
    orders = list(dict.fromkeys(plant.tables.steps["order"][steps].tolist()))[:count]
    run.rng.shuffle(orders)
    run.spend(_TRIES * len(orders))
    # If an order found no place, the plan that was loaded is still there.
    return (
        search.current() if _reinsert(search.state, np.array(orders, np.int64)) else search.best()
    )


@kernel
def _reinsert(whole: Graph, orders: Ints) -> bool:
    graph = borrow(whole)
    status = graph.walker.status
    begin(graph)
    for order in orders:
        for number in range(graph.tables.orders[order].first, graph.tables.orders[order].last + 1):
            leave_out(graph, number)
    for turn in range(len(orders) + 1):
        settle(graph, NO_MOVE)
        take(graph)
        if turn == len(orders):
            break
        least, chosen = math.inf, status.random
        for _ in range(_TRIES):
            drawn_from = status.random
            delta = settle(graph, NO_MOVE) if _place(graph, orders[turn]) else NO_MOVE
            undo(graph)
            if delta < least:
                least, chosen = delta, drawn_from
        resume, status.random = status.random, chosen
        if not _place(graph, orders[turn]):
            return False
        status.random = resume
    return True


@lean
def _place(graph: Graph, order: int) -> bool:
    """Near where it was, or anywhere up to when it should start."""
    first = graph.tables.orders[order].first
    step, time = graph.tables.steps[first], graph.best[first].start + some_hours(graph)
    if chance(graph.walker, 0.3):
        time = step.release + uniform(graph.walker) * (step.wished - step.release)
    begin(graph)
    return move_order(graph, first, max(time, step.release))
