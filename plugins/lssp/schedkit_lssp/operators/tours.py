"""The cheapest order of a block of runs, by iterated or-opt. No segment is ever reversed."""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, Walker, below, kernel, lean, uniform

_KICK_REACH = 30


class Tour(NamedTuple):
    """A round through the nodes. Node 0 stands for what comes before the block, and after it."""

    walker: Walker
    costs: Floats
    successors: Any
    """By node, the few that are cheapest to go on to, in order."""
    nodes: Ints
    places: Ints
    kept: Ints
    best: Ints
    scratch: Ints
    waiting: Ints
    """The nodes to look at again: their count, and then they."""
    is_waiting: Ints


@kernel
def improve(tour: Tour, kicks: int, temperature: float) -> None:
    """Leaves the cheapest round found in `best`."""
    count = len(tour.nodes)
    _copy(tour.nodes, tour.kept)
    _copy(tour.nodes, tour.best)
    _restore(tour)
    for node in range(count):
        _wake(tour, node)
    now = least = 0.0
    for kick in range(kicks + 1):
        change = (_kick(tour) if kick else 0.0) + _descend(tour)
        heat = temperature * (1 - kick / (kicks + 1))
        if change > heat * uniform(tour.walker):
            _restore(tour)
            continue
        now += change
        _copy(tour.nodes, tour.kept)
        if now < least - 1e-9 * temperature:
            least = now
            _copy(tour.nodes, tour.best)


@lean
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@lean
def _restore(tour: Tour) -> None:
    for place in range(len(tour.nodes)):
        tour.nodes[place] = tour.kept[place]
        tour.places[tour.kept[place]] = place


@lean
def _wake(tour: Tour, node: int) -> None:
    if not tour.is_waiting[node]:
        tour.is_waiting[node] = 1
        tour.waiting[0] += 1
        tour.waiting[tour.waiting[0]] = node


@lean
def _at(tour: Tour, node: int, steps: int) -> int:
    """The node so many steps on, for fewer steps than a whole round."""
    place = tour.places[node] + steps
    return int(tour.nodes[place - len(tour.nodes) if place >= len(tour.nodes) else place])


@lean
def _steps(tour: Tour, node: int, other: int) -> int:
    steps = tour.places[other] - tour.places[node]
    return int(steps + len(tour.nodes) if steps <= 0 else steps)


@lean
def _descend(tour: Tour) -> float:
    change = 0.0
    while tour.waiting[0]:
        node = tour.waiting[tour.waiting[0]]
        tour.waiting[0] -= 1
        tour.is_waiting[node] = 0
        change += _improve_from(tour, node)
    return change


@lean
def _improve_from(tour: Tour, node: int) -> float:
    """Swap [first ... edge] and [middle ... last], which lie between `node` and `after`."""
    costs, first, around = tour.costs, _at(tour, node, 1), len(tour.nodes) - 1
    for rank in range(tour.successors.shape[1]):
        middle = tour.successors[node, rank]
        saving = costs[node, first] - costs[node, middle]
        if saving <= 0:
            break
        edge, to_middle = _at(tour, middle, around), _steps(tour, node, middle)
        for second_rank in range(tour.successors.shape[1]):
            after = tour.successors[edge, second_rank]
            more = saving + costs[edge, middle] - costs[edge, after]
            if more <= 0:
                break
            to_after = _steps(tour, node, after)
            if to_after > to_middle:
                last = _at(tour, after, around)
                total = more + costs[last, after] - costs[last, first]
                if total > 1e-9 * (more + costs[last, after]):
                    _swap(tour, node, to_middle, to_after)
                    return float(-total)
    return 0.0


@lean
def _swap(tour: Tour, node: int, to_middle: int, to_after: int) -> None:
    """Exchange the segments from 1 and from `to_middle` steps after the node."""
    count, base = len(tour.nodes), tour.places[node]
    for steps in (0, 1, to_middle - 1, to_middle, to_after - 1):
        _wake(tour, _at(tour, node, steps))
    for steps in range(1, to_after):
        tour.scratch[steps] = _at(tour, node, steps)
    for steps in range(1, to_after):
        source = steps + to_middle - 1
        moved = tour.scratch[source if source < to_after else source - to_after + 1]
        place = base + steps - count if base + steps >= count else base + steps
        tour.nodes[place], tour.places[moved] = moved, place


@lean
def _kick(tour: Tour) -> float:
    """Three segments in a row trade the first for the last, which no single swap undoes."""
    count, walker = len(tour.nodes), tour.walker
    longest = min(_KICK_REACH, (count - 1) // 3)
    node = below(walker, count)
    one, two, three = (
        1 + below(walker, longest),
        1 + below(walker, longest),
        1 + below(walker, longest),
    )
    change = _swap_change(tour, node, 1 + one, 1 + one + two + three)
    return change + _swap_change(tour, node, 1 + two, 1 + two + three)


@lean
def _swap_change(tour: Tour, node: int, to_middle: int, to_after: int) -> float:
    costs, first, edge = tour.costs, _at(tour, node, 1), _at(tour, node, to_middle - 1)
    middle, last = _at(tour, node, to_middle), _at(tour, node, to_after - 1)
    after = _at(tour, last, 1)
    _swap(tour, node, to_middle, to_after)
    new = costs[node, middle] + costs[last, first] + costs[edge, after]
    return float(new - costs[node, first] - costs[edge, middle] - costs[last, after])
