"""The random choices that moves share. Blocks of steps go into `graph.picked`."""

import math

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_jobs.moves.graph.edits import head_of, seat
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.lookups import setup_after, way_on
from schedkit_jobs.tables import NONE

_LONGEST_BLOCK = 40
_PLACES_TO_FIT = 12


@lean
def any_step(graph: Graph) -> int:
    number = below(graph.walker, len(graph.best))
    set_keys(graph.walker, number, number)
    return number


@lean
def any_way(graph: Graph, number: int) -> int:
    step = graph.tables.steps[number]
    return int(step.first_way + below(graph.walker, step.last_way - step.first_way))


@lean
def any_kin(graph: Graph, number: int) -> int:
    """A step of the same tool or product, which may be this one."""
    first, last = graph.habits.kin_ranges[number, 0], graph.habits.kin_ranges[number, 1]
    return int(graph.habits.kin[first + below(graph.walker, last - first)])


@lean
def some_hours(graph: Graph) -> float:
    """Of either sign: from a part of a step to the whole plan, each tenfold about as likely."""
    draw = 2 * uniform(graph.walker) - 1
    steps_in_turn = 2 + len(graph.best) / len(graph.tables.machines)
    return math.copysign(graph.habits.span * 0.3 * (3 * steps_in_turn) ** abs(draw), draw)


@lean
def seat_on(graph: Graph, machine: int, near: int, key: float) -> int:
    """As `seat`, on any machine. It is quicker if the node `near` is there."""
    is_there = graph.nodes[near].machine == machine
    return seat(graph, near if is_there else head_of(graph, machine), key)


@lean
def walk_along(graph: Graph, number: int, places: int) -> int:
    """The node so many places later in the queue, or earlier, as far as that goes."""
    nodes, steps = graph.nodes, len(graph.best)
    for _ in range(abs(places)):
        if places > 0 and nodes[number].after < steps:
            number = nodes[number].after
        elif places < 0 and number < steps:
            number = nodes[number].before
    return number


@lean
def pick_one(graph: Graph, number: int, at: int) -> int:
    """Each `pick_` fills `picked` from `at` on, and returns where it stopped."""
    graph.picked[at] = number
    return at + 1


@lean
def pick_stretch(graph: Graph, number: int, at: int, length: int) -> int:
    for _ in range(min(length, len(graph.picked) - at)):
        if number < len(graph.best):
            at, number = pick_one(graph, number, at), graph.nodes[number].after
    return at


@lean
def pick_family(graph: Graph, number: int, at: int) -> int:
    """The steps around this one with the same tool, or with only slight set-ups between them."""
    nodes, slight = graph.nodes, 1.5 * uniform(graph.walker) * graph.habits.setup_effort
    first, last, length = number, number, 1
    # Sometimes only the part before or after, which is how a family is split.
    sides = below(graph.walker, 6)
    while sides != 0 and length < _LONGEST_BLOCK and _belongs(graph, first, slight):
        first, length = nodes[first].before, length + 1
    while sides != 1 and length < _LONGEST_BLOCK and _belongs(graph, nodes[last].after, slight):
        last, length = nodes[last].after, length + 1
    return pick_stretch(graph, first, at, length)


@lean
def pick_block(graph: Graph, number: int, at: int) -> int:
    if graph.habits.setup_effort > 0 and chance(graph.walker, 0.7):
        return pick_family(graph, number, at)
    return pick_stretch(graph, number, at, 2 + few(graph.walker, 0.6))


@lean
def _belongs(graph: Graph, number: int, slight: float) -> bool:
    """Whether the node is of one family with the node before it."""
    node = graph.nodes[number]
    if max(number, node.before) >= len(graph.best):
        return False
    same_tool = node.tool != NONE and node.tool == graph.nodes[node.before].tool
    return bool(same_tool or node.setup_cost + graph.habits.hour_price * node.setup < slight)


@lean
def best_fit(graph: Graph, first: int, last: int, near: int) -> int:
    """The node around `near` that lifted steps, `first` to `last`, follow with least set-up."""
    tables, nodes = graph.tables, graph.nodes
    machine = nodes[near].machine
    way_in, way_out = way_on(tables, first, machine), way_on(tables, last, machine)
    if way_in == NONE or way_out == NONE or graph.habits.setup_effort == 0:
        return near
    places = 1 + below(graph.walker, _PLACES_TO_FIT)
    at, chosen, least = walk_along(graph, near, -(places // 2)), near, math.inf
    for _ in range(places):
        effort = _effort(graph, setup_after(tables, nodes[at], tables.ways[way_in]))
        after = nodes[nodes[at].after]
        if after.way != NONE:
            effort += _effort(
                graph, setup_after(tables, tables.ways[way_out], tables.ways[after.way])
            )
            effort -= _effort(graph, (after.setup, after.setup_cost, int(after.forbidden)))
        effort += 0.2 * graph.habits.setup_effort * uniform(graph.walker)
        # Where it came from would nearly always win.
        if effort < least and at != nodes[first].before:
            chosen, least = at, effort
        if after.way == NONE:
            break
        at = nodes[at].after
    return chosen


@lean
def _effort(graph: Graph, setup: tuple[float, float, int]) -> float:
    hours, cost, forbidden = setup
    return cost + graph.habits.hour_price * hours + 100 * graph.habits.setup_effort * forbidden
