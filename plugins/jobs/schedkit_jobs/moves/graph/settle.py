"""Times again what a move has touched, and what that touches in turn, and prices the change."""

import math

from schedkit.compiled import NO_MOVE, lean, priced
from schedkit_jobs.moves.graph.contention import stays_mounted, wake_waiting
from schedkit_jobs.moves.graph.forecast import forecast
from schedkit_jobs.moves.graph.journal import pop, push, release, touch, wake
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.graph.timing import overdue, time_group
from schedkit_jobs.tables import NOISE, NONE

# Pauses and resources can make a saving this much larger than its forecast.
_HOPE = 1.15
# The nodes that a move may touch before it stops pulling ahead those that gain nothing by it.
_EAGERNESS = 30
# With more steps, a move may ripple only as far as its forecast gain pays for the time.
HUGE = 2000


@lean
def settle(graph: Graph, limit: float) -> float:
    """The move's delta, or NO_MOVE as soon as it is all but sure to exceed `limit`."""
    tally, rate = graph.tally, graph.tables.makespan_rate
    # Only lateness, the makespan and penalties can still fall.
    tally.gainable = tally.late if graph.walker.status.excess == 0 else math.inf
    if tally.cost - tally.gainable - rate * tally.makespan > limit:
        return NO_MOVE
    foresees = max(graph.habits.margin, limit, tally.gainable) < math.inf
    hoped, tally.eagerness = math.inf, _EAGERNESS if foresees else len(graph.nodes) + 1
    reach = math.inf
    if foresees:
        saved, added = forecast(graph)
        hoped = _HOPE * saved + graph.habits.margin
        if tally.cost + added - hoped > limit:
            return NO_MOVE
        if len(graph.best) > HUGE:
            gain = max(saved - added - tally.cost, 0.0) / graph.habits.margin
            reach = _EAGERNESS * (1 + gain)
    _start(graph)
    may_retry = len(graph.tables.counts) > 0
    while tally.queued:
        _retime(graph, pop(graph))
        if tally.journaled > 2 * reach:
            return NO_MOVE
        if may_retry and not tally.queued:
            may_retry = False
            _retry_clashes(graph)
        least = tally.cost + tally.late_change + tally.penalty
        if tally.gains == 0 and tally.next_last != NONE:
            least += rate * max(tally.peak - tally.makespan, 0.0)
        else:
            least += rate * (tally.peak - tally.makespan) - tally.gainable * (tally.gains > 0)
        if least > limit or tally.cost + tally.penalty + tally.lost - hoped > limit:
            return NO_MOVE
    _find_makespan(graph)
    cost = tally.cost + tally.late_change + rate * (tally.peak - tally.makespan)
    return priced(graph.walker, cost, tally.excess, tally.penalty)


@lean
def delay(graph: Graph) -> float:
    """By how many hours in all the settled move has put off the ends of steps."""
    hours = 0.0
    for entry in range(graph.tally.journaled):
        hours += graph.nodes[graph.journal[entry]].end - graph.copies[entry].end
    return hours


@lean
def _start(graph: Graph) -> None:
    tally, nodes = graph.tally, graph.nodes
    # A node that clashes holds nothing, so no change of the resource would wake it.
    for number in range(len(graph.best) if tally.clashes else 0):
        if nodes[number].clash > 0:
            wake(graph, number, True)
    for entry in range(tally.journaled):
        number, old = graph.journal[entry], graph.copies[entry]
        if nodes[number].moved and old.holding:
            release(graph, number)
            _offer_resources(graph, old.holding, old.tool, old.end, old.crew, old.start)
    for entry in range(tally.journaled):
        node = nodes[graph.journal[entry]]
        if node.queued and node.way != NONE:
            push(graph, graph.journal[entry])


@lean
def _retry_clashes(graph: Graph) -> None:
    """What a node clashed with may have moved on since."""
    for entry in range(graph.tally.journaled):
        if graph.nodes[graph.journal[entry]].clash > 0:
            wake(graph, graph.journal[entry], True)


@lean
def _offer_resources(
    graph: Graph, holding: int, tool: int, end: float, crew: int, start: float
) -> None:
    if holding & 1:
        wake_waiting(graph, tool, end)
    if holding & 2:
        wake_waiting(graph, crew, start)


@lean
def _retime(graph: Graph, lead: int) -> None:
    steps, last = graph.tables.steps, lead
    while steps[last].next != NONE and steps[last + 1].lead == lead:
        last += 1
    node = graph.nodes[lead]
    holding, start = node.holding, node.start
    for number in range(lead, last + 1):
        member = touch(graph, number)
        member.was_end, member.tie_floor = member.end, 0.0
        member.visits += 1
        if member.holding:
            release(graph, number)
    time_group(graph, lead, last)
    if holding and node.end < node.was_end - NOISE:
        _offer_resources(graph, holding, node.tool, node.was_end, node.crew, start)
    for number in range(lead, last + 1):
        _price(graph, number)
        member = graph.nodes[number]
        if member.moved or abs(member.end - member.was_end) > 0:
            _tell_followers(graph, number, last)


@lean
def _price(graph: Graph, number: int) -> None:
    node, step, tally = graph.nodes[number], graph.tables.steps[number], graph.tally
    late, excess = 0.0, node.forbidden + node.clash
    excess += _beyond(node.end, graph.tables.horizon) + _beyond(node.start, step.latest)
    if step.lead != number:
        excess += overdue(graph, number)
    if step.next == NONE:
        order = graph.tables.orders[step.order]
        late = order.late_rate * max(node.finish - order.due, 0.0)
        excess += _beyond(node.finish, order.deadline)
        if node.visits == 1:
            tally.gainable -= node.late
        tally.peak = max(tally.peak, node.finish)
        if number == tally.next_last and node.finish < tally.makespan:
            tally.next_last = NONE
    reprice(graph, number, late, excess)


@lean
def reprice(graph: Graph, number: int, late: float, excess: float) -> None:
    node, tally = graph.nodes[number], graph.tally
    tally.late_change += late - node.late
    tally.lost += max(late - node.late, 0.0)
    if excess != node.excess:
        tally.excess += excess - node.excess
        tally.penalty += graph.walker.weights[graph.tables.steps[number].order] * (
            excess - node.excess
        )
    node.late, node.excess = late, excess


@lean
def _beyond(time: float, limit: float) -> float:
    return time - limit if time - limit > 10 * NOISE else 0.0


@lean
def _tell_followers(graph: Graph, number: int, last: int) -> None:
    """Wake those that now overlap the node, and those that waited for it."""
    tables, nodes, node = graph.tables, graph.nodes, graph.nodes[number]
    may_gain = bool(node.moved or node.end < node.was_end)
    after = nodes[node.after]
    # What follows within the group was timed after this node already.
    if after.way != NONE and not number < node.after <= last:
        overlaps = after.setup_start < node.end or (
            after.tool != NONE and stays_mounted(graph, node.after)
        )
        if (
            overlaps
            or node.moved
            or (after.cause == number and _is_worth_pulling(graph, node.after))
        ):
            wake(graph, node.after, may_gain)
    if number == last and tables.steps[number].next != NONE:
        _tell(graph, number, number + 1, may_gain)
    elif number == last:
        order = tables.orders[tables.steps[number].order]
        for link in range(order.first_user, order.last_user):
            _tell(graph, number, tables.orders[tables.linked[link]].first, may_gain)
    node.moved = 0


@lean
def _tell(graph: Graph, number: int, follower: int, may_gain: bool) -> None:
    other = graph.nodes[follower]
    waited = other.cause == number and _is_worth_pulling(graph, follower)
    if waited or other.start < graph.nodes[number].finish:
        wake(graph, follower, may_gain)


@lean
def _is_worth_pulling(graph: Graph, number: int) -> bool:
    """Where nothing late waits for it, slack is better left in place: it stops later ripples."""
    return bool(graph.tally.journaled < graph.tally.eagerness or graph.pulls[number] > 0)


@lean
def _find_makespan(graph: Graph) -> None:
    """Leave it in `peak`, and its node in `next_last`."""
    tables, tally = graph.tables, graph.tally
    if tables.makespan_rate == 0:
        return
    if tally.next_last == NONE or tally.peak > tally.makespan:
        tally.peak, tally.next_last = tables.least_makespan, NONE
        for order in range(len(tables.orders)):
            last = tables.orders[order].last
            if graph.nodes[last].finish > tally.peak:
                tally.peak, tally.next_last = graph.nodes[last].finish, last
    else:
        tally.peak = tally.makespan
