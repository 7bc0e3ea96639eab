"""The kernels: the search's steps, and loading a plan."""

from enum import IntEnum

from schedkit.compiled import (
    NO_MOVE,
    Floats,
    Ints,
    Orders,
    borrow,
    chance,
    kernel,
    lean,
    take_steps,
)
from schedkit_jobs.moves.graph import kinds, picks
from schedkit_jobs.moves.graph.edits import attach, head_of
from schedkit_jobs.moves.graph.forecast import sum_pulls_if_stale
from schedkit_jobs.moves.graph.holds import add_hold
from schedkit_jobs.moves.graph.journal import begin, commit, save, undo, wake
from schedkit_jobs.moves.graph.settle import delay, settle
from schedkit_jobs.moves.graph.state import BUMPS_NOTHING, Graph
from schedkit_jobs.moves.lookups import worked_at
from schedkit_jobs.tables import NOISE


class Kind(IntEnum):
    SHIFT = 0
    RELOCATE = 1
    SWAP = 2
    SHIFT_BLOCK = 3
    RELOCATE_BLOCK = 4
    SWAP_BLOCKS = 5
    JOIN = 6
    ORDER = 7
    FOLLOW = 8
    CRITICAL = 9
    REFRESH = 10


@kernel
def steps(graph: Graph, orders: Orders) -> None:
    take_steps(graph, orders, _propose, commit, undo, save)


@lean
def _propose(graph: Graph, kind: int, limit: float) -> float:
    sum_pulls_if_stale(graph)
    begin(graph)
    if len(graph.best) == 0 or not _edit(graph, kind):
        return NO_MOVE
    delta = settle(graph, limit)
    # Among plans of one cost, this steers towards those that work earlier.
    if -NOISE < delta <= limit < delta + graph.habits.earliness * delay(graph):
        return NO_MOVE
    return delta


@lean
def _edit(graph: Graph, kind: int) -> bool:
    if kind == Kind.CRITICAL:
        return kinds.critical(graph)
    number = picks.any_step(graph)
    if kind in (Kind.SHIFT.value, Kind.SHIFT_BLOCK.value):
        return kinds.shift(graph, number, kind == Kind.SHIFT_BLOCK)
    if kind in (Kind.RELOCATE.value, Kind.RELOCATE_BLOCK.value):
        return kinds.relocate(graph, number, kind == Kind.RELOCATE_BLOCK)
    if kind in (Kind.SWAP.value, Kind.SWAP_BLOCKS.value):
        return kinds.swap(graph, number, kind == Kind.SWAP_BLOCKS)
    if kind == Kind.JOIN:
        return kinds.join(graph, number)
    if kind == Kind.FOLLOW:
        return kinds.follow(graph, number)
    if kind == Kind.ORDER:
        if chance(graph.walker, 0.7):
            number = graph.tables.orders[graph.tables.steps[number].order].first
        return kinds.move_order(graph, number, graph.nodes[number].key + picks.some_hours(graph))
    return kinds.refresh(graph, number)


@lean
def hold_frozen(graph: Graph) -> None:
    for number in range(len(graph.tables.fixed_holds)):
        held = graph.tables.fixed_holds[number]
        add_hold(graph, 4 * len(graph.best) + 2 * number, held.resource, held.start, held.end)


@lean
def take(graph: Graph) -> None:
    """Keep the settled move."""
    status = graph.walker.status
    commit(graph)
    status.cost, status.excess = status.next_cost, status.next_excess


@lean
def pull_forward(graph: Graph) -> None:
    """Have every step as early as it can be, unless that turns out worse."""
    begin(graph)
    graph.tally.bumps = BUMPS_NOTHING
    for number in range(len(graph.best)):
        wake(graph, number, True)
    delta = settle(graph, NO_MOVE)
    if delta <= NOISE and graph.tally.excess <= NOISE:
        take(graph)
    else:
        undo(graph)


@kernel
def load(
    whole: Graph, sequence: Ints, ways: Ints, keys: Floats, starts: Floats, pull: bool
) -> None:
    """Queue the steps of `sequence` on an empty graph, none earlier than in `starts` at first."""
    graph = borrow(whole)
    hold_frozen(graph)
    begin(graph)
    for number in sequence:
        machine = graph.tables.ways[ways[number]].machine
        last = graph.nodes[head_of(graph, machine)].before
        # Starting from the given times keeps what a plan has made of its tools and waits.
        graph.nodes[number].floor = worked_at(
            graph.tables, graph.nodes[last].stretch, starts[number]
        )
        attach(graph, number, ways[number], last)
        graph.nodes[number].key = keys[number]
    settle(graph, NO_MOVE)
    take(graph)
    if pull:
        pull_forward(graph)
    save(graph)
