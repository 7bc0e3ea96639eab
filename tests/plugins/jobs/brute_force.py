"""The optimum of a `tiny.random_instance`, by trying every route and start.

It reads the rows and prices plans by itself, in whole minutes, with no code of the plugin. Work
starts at a whole hour, or a minute after one: ending just after a pause can keep a `max_wait`.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple


class Placed(NamedTuple):
    order: Any
    route: Any
    machine: Any
    first: int
    """Its first working minute, counted among those of the machine."""
    length: int
    start: int
    end: int


def optimum(problem):
    working = {machine.machine: _working_minutes(problem, machine) for machine in problem.machines}
    steps = [
        list(_options(problem, working, order, step))
        for order in problem.orders
        for step in sorted({row.step for row in problem.routes if row.product == order.product})
        if step >= (order.next_step or 0)
    ]

    def best(chosen):
        if len(chosen) == len(steps):
            return _cost(problem, working, chosen)
        fitting = (new for new in steps[len(chosen)] if all(_fit(old, new) for old in chosen))
        return min((best([*chosen, new]) for new in fitting), default=math.inf)

    return best([])


def _names(machine):
    return machine.machine, machine.group, None


def _minutes(start, end):
    return range(round(60 * start), round(60 * end))


def _downtime(problem, machine, pause):
    rows = (row for row in problem.downtime if row.machine in _names(machine))
    return {minute for row in rows if row.pause == pause for minute in _minutes(row.start, row.end)}


def _working_minutes(problem, machine):
    paused = _downtime(problem, machine, pause=True)
    for shift in problem.shifts:
        if shift.machine in _names(machine):
            paused |= set(_minutes(0, int(shift.start[:2])))
    return [minute for minute in _minutes(0, problem.horizon) if minute not in paused]


def _options(problem, working, order, step):
    rows = [row for row in problem.routes if (row.product, row.step) == (order.product, step)]
    is_delicate = any(row.max_wait is not None for row in problem.routes)
    for machine in problem.machines:
        minutes = working[machine.machine]
        own = [row for row in rows if row.machine == machine.machine]
        for route in own or [row for row in rows if row.machine == machine.group]:
            speed = (route.rate or math.inf) * machine.efficiency
            length = round(60 * (route.hours + order.quantity / speed))
            for first in range(len(minutes) - length + 1):
                if first % 60 <= is_delicate and minutes[first] >= 60 * (order.release or 0):
                    end = minutes[first + length - 1] + 1
                    yield Placed(order, route, machine, first, length, minutes[first], end)


def _fit(old, new):
    if old.order is new.order:
        most = math.inf if old.route.max_wait is None else old.route.max_wait
        return 60 * old.route.min_wait <= new.start - old.end <= 60 * most
    return old.machine is not new.machine or old.end <= new.start or new.end <= old.start


def _setup(problem, before, one):
    """Hours and cost, or None if it is forbidden."""
    route, product = one.route, before.order.product if before else one.machine.initial_product
    pair = [
        r for r in problem.changeovers if (r.from_product, r.to_product) == (product, route.product)
    ]
    rows = [row for name in _names(one.machine) for row in pair if row.machine == name]
    if any(row.forbidden for row in rows):
        return None
    parts = rows[:1]
    if product == route.product and (not before or before.route.step == route.step):
        parts = [route] if before and before.route.tool != route.tool else parts
    elif not rows:
        # Each product is its own colour.
        switches = problem.switches if product != route.product else ()
        parts = [route, *(row for row in switches if row.from_value == product)]
    hours = [part.setup_time or 0 for part in parts]
    costs = (
        time * route.run_cost if part.setup_cost is None else part.setup_cost
        for time, part in zip(hours, parts, strict=True)
    )
    return sum(hours), sum(costs)


def _holds(problem, before, one, setup_start):
    route, mounted = one.route, setup_start
    if before and before.route.tool == route.tool:
        mounted = before.end
    elif not before and one.machine.initial_product == route.product:
        mounted = 0
    yield route.tool, mounted, one.end, 1
    yield route.crew, setup_start, one.start, 1
    spans = {"setup": (setup_start, one.start), "run": (one.start, one.end)}
    for need in problem.needs:
        is_for_it = need.product == route.product and need.step in (None, route.step)
        if is_for_it and need.machine in _names(one.machine):
            yield need.resource, *spans.get(need.during, (setup_start, one.end)), need.amount


def _cost(problem, working, chosen):
    cost, holds = 0, []
    for machine in problem.machines:
        queue = sorted((one for one in chosen if one.machine is machine), key=lambda one: one.start)
        stopped = _downtime(problem, machine, pause=False)
        for before, one in pairwise([None, *queue]):
            if (setup := _setup(problem, before, one)) is None:
                return math.inf
            first = one.first - round(60 * setup[0])
            if first < (before.first + before.length if before else 0):
                return math.inf
            setup_start = working[machine.machine][first]
            if stopped and not stopped.isdisjoint(range(setup_start, one.end)):
                return math.inf
            cost += setup[1] + one.length / 60 * one.route.run_cost
            holds += _holds(problem, before, one, setup_start)
    counts = {row.resource: row.count for row in problem.resources}
    for _, time, _, _ in holds:
        held = Counter()
        for resource, start, end, amount in holds:
            held[resource] += amount * (start <= time < end)
        if any(held[resource] > count for resource, count in counts.items()):
            return math.inf
    finishes = {one.order.order: one.end / 60 + one.route.min_wait for one in chosen}
    for link in problem.links:
        start = min(one.start for one in chosen if one.order.order == link.after)
        if start / 60 < finishes[link.before] - 1e-9:
            return math.inf
    for order in problem.orders:
        if order.deadline is not None and finishes[order.order] > order.deadline:
            return math.inf
        if order.due is not None:
            rate = problem.late_rate if order.late_rate is None else order.late_rate
            cost += rate * max(finishes[order.order] - order.due, 0)
    rate = problem.makespan_cost
    if rate is None:
        rate = all(order.due is None for order in problem.orders)
    return cost + rate * max(finishes.values())
