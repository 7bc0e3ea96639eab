"""The moves. Letters are steps in a machine's queue, and each move says whether it made a change.

shift       a X b c      -> a b c X        X is one step, or a block
relocate    a X b | c d  -> a b | c X d    at about the same time, where set-ups are least
swap        a X b | c Y  -> a Y b | c X
join        a X b .. X'  -> a b .. X' X    X' has the same tool or product
order       all steps of an order go earlier or later, each to a machine that is free then
follow      all steps of an order go next to those of another, or trade places with them
critical    a step on the chain behind a late order overtakes what it waits for
"""

import math

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_jobs.moves.graph import picks
from schedkit_jobs.moves.graph.edits import NUDGE, attach, drag, lift
from schedkit_jobs.moves.graph.journal import wake
from schedkit_jobs.moves.graph.state import BUMPS_ALL, Graph
from schedkit_jobs.moves.graph.timing import arrival
from schedkit_jobs.moves.lookups import setup_after, way_on
from schedkit_jobs.tables import NONE

_ORDERS_TO_SEARCH = 200


@lean
def shift(graph: Graph, number: int, as_block: bool) -> bool:
    count = _pick(graph, number, 0, as_block)
    before = graph.nodes[graph.picked[0]].before
    _lift_picked(graph, 0, count)
    places = 1 + few(graph.walker, 0.7)
    place = picks.walk_along(graph, before, places if chance(graph.walker, 0.5) else -places)
    if chance(graph.walker, 0.5):
        place = picks.best_fit(graph, graph.picked[0], graph.picked[count - 1], place)
    return place != before and _attach_picked(graph, 0, count, place) and _drag_picked(graph, count)


@lean
def relocate(graph: Graph, number: int, as_block: bool) -> bool:
    count = _pick(graph, number, 0, as_block)
    first, machine = graph.picked[0], graph.tables.ways[picks.any_way(graph, number)].machine
    before, time = graph.nodes[first].before, graph.nodes[first].key
    if chance(graph.walker, 0.5):
        time += picks.some_hours(graph)
    _lift_picked(graph, 0, count)
    place = picks.seat_on(graph, machine, before, time)
    place = picks.best_fit(graph, first, graph.picked[count - 1], place)
    return place != before and _attach_picked(graph, 0, count, place) and _drag_picked(graph, count)


@lean
def swap(graph: Graph, number: int, as_block: bool) -> bool:
    nodes, machine = graph.nodes, graph.tables.ways[picks.any_way(graph, number)].machine
    time = nodes[number].key + picks.some_hours(graph)
    other = picks.seat_on(graph, machine, number, time)
    if other >= len(graph.best) or other == number:
        return False
    set_keys(graph.walker, number, other)
    middle = _pick(graph, number, 0, as_block)
    count = _pick(graph, other, middle, as_block)
    if count == middle:
        return False
    here, there = nodes[graph.picked[0]], nodes[graph.picked[middle]]
    if here.machine == there.machine:
        ends = nodes[graph.picked[middle - 1]].after, nodes[graph.picked[count - 1]].after
        are_apart = (ends[0] < len(graph.best) and nodes[ends[0]].key < there.key) or (
            ends[1] < len(graph.best) and nodes[ends[1]].key < here.key
        )
        if not are_apart:
            return False
    places = there.before, here.before
    _lift_picked(graph, 0, count)
    moved = _attach_picked(graph, 0, middle, places[0]) and _attach_picked(
        graph, middle, count, places[1]
    )
    return moved and _drag_picked(graph, count)


@lean
def join(graph: Graph, number: int) -> bool:
    nodes, other = graph.nodes, picks.any_kin(graph, number)
    count = _pick(graph, number, 0, chance(graph.walker, 0.5))
    before = nodes[graph.picked[0]].before
    _lift_picked(graph, 0, count)
    if nodes[other].way == NONE:
        return False
    place = other if chance(graph.walker, 0.5) else nodes[other].before
    if chance(graph.walker, 0.5):
        place = picks.best_fit(graph, graph.picked[0], graph.picked[count - 1], place)
    return place != before and _attach_picked(graph, 0, count, place) and _drag_picked(graph, count)


@lean
def move_order(graph: Graph, number: int, time: float) -> bool:
    """The step and those after it in its order, from that time on. Some may be left out so far."""
    nodes, last = graph.nodes, graph.tables.orders[graph.tables.steps[number].order].last
    for step in range(number, last + 1):
        way = graph.stack[step - number] = nodes[step].way
        if way != NONE:
            lift(graph, step)
    for step in range(number, last + 1):
        time = max(time, arrival(graph, step)[0]) if step > number else time
        way, place = _quick_way(graph, step, graph.stack[step - number], time)
        attach(graph, step, way, place)
        graph.picked[step - number] = step
    return _drag_picked(graph, last + 1 - number)


@lean
def _quick_way(graph: Graph, number: int, way: int, time: float) -> tuple[int, int]:
    """Of that way and a few others, the best from then on; and the node to follow."""
    tables, nodes, price = graph.tables, graph.nodes, graph.habits.hour_price
    chosen, least = (NONE, NONE), math.inf
    for draw in range(1 + few(graph.walker, 0.6)):
        if draw > 0 or way == NONE:
            way = picks.any_way(graph, number)
        own = tables.ways[way]
        place = picks.seat_on(graph, own.machine, _neighbour(graph, number), time)
        setup, cost, _ = setup_after(tables, nodes[place], own)
        hours = own.hours + own.pace * tables.steps[number].quantity
        end = max(time, nodes[place].end + setup) + hours
        pushes = (
            max(end - nodes[nodes[place].after].key, 0.0)
            if nodes[place].after < len(graph.best)
            else 0.0
        )
        effort = cost + hours * own.run_cost + price * (end - time + pushes)
        if effort < least:
            chosen, least = (way, place), effort
    return chosen


@lean
def _neighbour(graph: Graph, number: int) -> int:
    """A node that is still in a queue, near where the lifted step was if that is known."""
    before: int = graph.nodes[number].before
    return before if graph.nodes[before].way != NONE else len(graph.best)


@lean
def follow(graph: Graph, number: int) -> bool:
    nodes, steps, orders = graph.nodes, graph.tables.steps, graph.tables.orders
    other = picks.any_kin(graph, number)
    if other == number or chance(graph.walker, 0.7):
        machine = graph.tables.ways[picks.any_way(graph, number)].machine
        other = picks.seat_on(graph, machine, number, nodes[number].key + picks.some_hours(graph))
    if other >= len(graph.best) or steps[other].order == steps[number].order:
        return False
    set_keys(graph.walker, number, other)
    own, theirs = orders[steps[number].order], orders[steps[other].order]
    back, count = min(number - own.first, other - theirs.first), 0
    style = below(graph.walker, 3)
    for offset in range(-back, min(own.last - number, theirs.last - other) + 1):
        mine, yours = number + offset, other + offset
        way = way_on(graph.tables, mine, nodes[yours].machine)
        if way == NONE:
            continue
        place, their_way = nodes[mine].before, way_on(graph.tables, yours, nodes[mine].machine)
        lift(graph, mine)
        goes_first = style == 0 or (style == 2 and place == yours)
        attach(graph, mine, way, nodes[yours].before if goes_first else yours)
        count = picks.pick_one(graph, mine, count)
        if style == 2 and their_way != NONE and place != yours and nodes[place].after != yours:
            lift(graph, yours)
            attach(graph, yours, their_way, place)
            count = picks.pick_one(graph, yours, count)
    return _drag_picked(graph, count)


@lean
def critical(graph: Graph) -> bool:
    nodes, steps, number = graph.nodes, len(graph.best), _in_trouble(graph)
    if number == NONE:
        return False
    # Any node of the chain that waits for a machine or a resource, the nearer ones more often.
    chosen, seen = NONE, 0
    for _ in range(int(3 * 30 ** uniform(graph.walker))):
        node = nodes[number]
        if (
            node.blocker != NONE
            or (node.cause == node.before and node.before < steps)
            or node.forbidden
            or node.clash
        ):
            seen += 1
            chosen = number if below(graph.walker, seen) == 0 else chosen
        number = node.blocker if node.blocker != NONE else node.cause
        if number == NONE or number >= steps:
            break
    if chosen == NONE:
        return False
    set_keys(graph.walker, chosen, chosen)
    draw, ahead = uniform(graph.walker), nodes[chosen].blocker
    if draw < 0.4:
        return _overtake(graph, chosen)
    ahead = nodes[chosen].before if ahead == NONE else ahead
    return relocate(graph, chosen if draw < 0.7 or ahead >= steps else ahead, False)


@lean
def _overtake(graph: Graph, number: int) -> bool:
    """Go before a node or two on the machine, or before the node that held the resource."""
    nodes, node = graph.nodes, graph.nodes[number]
    before, blocker = node.before, node.blocker
    _lift_picked(graph, 0, picks.pick_one(graph, number, 0))
    if blocker == NONE:
        place = picks.walk_along(graph, before, -1 - few(graph.walker, 0.6))
        return _attach_picked(graph, 0, 1, place) and _drag_picked(graph, 1)
    key = nodes[blocker].key - NUDGE
    _attach_picked(graph, 0, 1, picks.seat_on(graph, node.machine, before, key))
    node.key, graph.tally.bumps = key, BUMPS_ALL
    return _drag_picked(graph, 1)


@lean
def _in_trouble(graph: Graph) -> int:
    """The last step of a late order or of the last order, or a step that breaks a rule."""
    orders, walker = graph.tables.orders, graph.walker
    is_feasible = walker.status.excess == 0
    if (
        is_feasible
        and graph.tally.last != NONE
        and (graph.tally.late < NUDGE or chance(walker, 0.5))
    ):
        return int(graph.tally.last)
    order = below(walker, len(orders))
    for _ in range(min(len(orders), _ORDERS_TO_SEARCH) if is_feasible else len(orders)):
        if is_feasible and graph.nodes[orders[order].last].late > 0:
            return int(orders[order].last)
        for number in range(
            orders[order].first, orders[order].last + 1 if walker.excess[order] > 0 else 0
        ):
            if graph.nodes[number].excess > 0:
                return number
        order = (order + 1) % len(orders)
    return NONE


@lean
def refresh(graph: Graph, number: int) -> bool:
    """Time a step again: a gap may have opened before it."""
    wake(graph, number, True)
    return True


@lean
def _pick(graph: Graph, number: int, at: int, as_block: bool) -> int:
    return (
        picks.pick_block(graph, number, at)
        if as_block
        else picks.pick_stretch(graph, number, at, 1)
    )


@lean
def _lift_picked(graph: Graph, first: int, last: int) -> None:
    for entry in range(first, last):
        lift(graph, graph.picked[entry])


@lean
def _attach_picked(graph: Graph, first: int, last: int, place: int) -> bool:
    machine = graph.nodes[place].machine
    for entry in range(first, last):
        way = way_on(graph.tables, graph.picked[entry], machine)
        if way == NONE:
            return False
        attach(graph, graph.picked[entry], way, place)
        place = graph.picked[entry]
    return True


@lean
def _drag_picked(graph: Graph, count: int) -> bool:
    gently = chance(graph.walker, 0.3)
    for entry in range(count):
        if not drag(graph, graph.picked[entry], gently):
            return False
    return count > 0
