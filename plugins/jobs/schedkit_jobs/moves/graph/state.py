"""A plan as a queue on each machine, with every time worked out.

Each step is a node, and one more node for each machine both starts and ends its queue. A node's
`key` is its start before the move at hand, or where that move puts it. Keys rise along every
queue, route and link, so the plan has no circle, and timing nodes by key meets most just once.
"""

from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, Walker, fields, record
from schedkit_jobs.tables import NONE, Tables

# Times are on the clock, but `worked_end` and the two floors, which are least starts, are in
# working hours. `stretch` is that of the end. `cause` is the step before, or the part, or the node
# before on the machine, whichever was ready last, and `blocker` held a resource after that.
# `holding` has a bit for the tool and one for the crew. The last line is for the move at hand.
NODE = fields(
    "key setup_start start end worked_end finish mounted hours setup setup_cost cost late excess "
    "clash floor tie_floor was_end",
    "way machine before after product kind slot tool crew forbidden stretch cause blocker holding "
    "unsaved journaled queued may_gain moved rebooked visits",
)
# A hold's start or end, in its resource's list by time. `level` are held from it to the next.
EVENT = fields("time", "level previous next resource")
TIMES = fields("setup_start start end", "way")
# `late`, `makespan`, `last` and `clashes` are of the current plan. Most others are of one move.
TALLY = fields(
    "late makespan cost late_change lost excess penalty peak gainable now",
    "last clashes next_last journaled queued gains bumps unsaved touched eagerness",
)
# What a node may take from one of a higher key, instead of waiting for it.
BUMPS_NOTHING, BUMPS_TOOLS, BUMPS_ALL = 0, 1, 2


class Habits(NamedTuple):
    """The scales by which moves are drawn and judged."""

    span: float
    """The clock hours of a typical step."""
    hour_price: float
    """What an hour of a machine is worth to the orders that wait for it."""
    setup_effort: float
    """The cost of a typical set-up, with its hours."""
    earliness: float
    """Between plans of one cost: the price of an hour by which a step ends later."""
    stretching: float
    """Clock hours for each working hour."""
    margin: float
    """By how much a forecast may be too gloomy. Infinite where there is no forecast."""
    kin: Ints
    """The steps, with those of one tool or product side by side."""
    kin_ranges: Ints
    """By step, where its kin begin and end."""


class Graph(NamedTuple):
    walker: Walker
    tables: Tables
    habits: Habits
    nodes: Any
    events: Any
    """Four for each step, then two for each fixed hold, and two that enclose each resource's."""
    fingers: Ints
    """By resource, the event that was looked at last."""
    tally: Any
    journal: Ints
    copies: Any
    """The nodes in the journal, as they were."""
    heap: Ints
    heap_keys: Floats
    picked: Ints
    stack: Ints
    parents: Ints
    pulls: Floats
    best: Any
    unsaved: Ints


def new_graph(tables: Tables, habits: Habits, walker: Walker) -> Graph:
    steps, size = len(tables.steps), len(tables.steps) + len(tables.machines)
    events = 4 * steps + 2 * len(tables.fixed_holds) + 2 * len(tables.counts)

    def numbers(count: int) -> Ints:
        return np.zeros(count, np.int64)

    return Graph(
        walker,
        tables,
        habits,
        nodes=np.zeros(size, NODE),
        events=np.zeros(events if len(tables.counts) else 0, EVENT),
        fingers=numbers(len(tables.counts)),
        tally=record(TALLY),
        journal=numbers(size),
        copies=np.zeros(size, NODE),
        heap=numbers(size),
        heap_keys=np.zeros(size),
        picked=numbers(size),
        stack=numbers(2 * size),
        parents=numbers(steps),
        pulls=np.zeros(steps),
        best=np.zeros(steps, TIMES),
        unsaved=numbers(size),
    )


def empty(graph: Graph) -> None:
    """No step is on a machine, and no resource is held."""
    tables, nodes, steps = graph.tables, graph.nodes, len(graph.tables.steps)
    nodes[:] = graph.tally.base[:] = graph.walker.excess[:] = 0
    nodes["way"] = nodes["cause"] = nodes["blocker"] = nodes["crew"] = nodes["tool"] = NONE
    graph.tally["makespan"], graph.tally["last"] = tables.least_makespan, NONE
    heads, machines = nodes[steps:], tables.machines
    heads["machine"], heads["key"] = np.arange(len(heads)), -np.inf
    heads["before"] = heads["after"] = heads["machine"] + steps
    heads["worked_end"], heads["end"] = machines["ready"], machines["mounted"]
    heads["stretch"] = machines["first_stretch"]
    for name in ("product", "kind", "slot", "tool"):
        heads[name] = machines[name]
    if resources := len(tables.counts):
        firsts = np.arange(len(graph.events) - 2 * resources, len(graph.events), 2)
        graph.fingers[:] = firsts
        for own, time, other in ((firsts, -np.inf, firsts + 1), (firsts + 1, np.inf, firsts)):
            graph.events["time"][own], graph.events["level"][own] = time, 0
            graph.events["previous"][own] = graph.events["next"][own] = other
