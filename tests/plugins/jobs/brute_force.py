"""The optimum of an instance from `tiny`, by trying every route, start and cleaning.

It reads the rows and prices plans by itself, in whole minutes, with no code of the plugin. Work
starts at a whole hour, or a minute after one: ending just after a pause can keep a `max_wait`.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise, product
from typing import Any, NamedTuple

from tests.plugins.jobs.unit_by_unit import Batch, allocate


class Placed(NamedTuple):
    batch: Any
    route: Any
    machine: Any
    first: int
    """Its first working minute, counted among those of the machine."""
    length: int
    start: int
    end: int


def optimum(problem):
    working = {machine.machine: _working_minutes(problem, machine) for machine in problem.machines}
    batches, sources = allocate(problem)
    steps = [
        list(_options(problem, working, batch, step)) for batch in batches for step in batch.steps
    ]

    def best(chosen, least):
        cost = _order_costs(problem, sources, chosen)
        if cost + sum(one.length / 60 * one.route.run_cost for one in chosen) >= least:
            return least
        if len(chosen) == len(steps):
            return min(least, cost + _machine_costs(problem, working, chosen))
        for new in steps[len(chosen)]:
            if all(_fit(old, new) for old in chosen):
                least = best([*chosen, new], least)
        return least

    return best([], math.inf)


def _names(machine):
    return machine.machine, machine.group, None


def _minutes(start, end):
    return range(round(60 * start), round(60 * end))


def _downtime(problem, machine, pause):
    rows = (row for row in problem.downtime if row.machine in _names(machine))
    return {minute for row in rows if row.pause == pause for minute in _minutes(row.start, row.end)}


def _working_minutes(problem, machine):
    """With the horizon itself, at which a step of no time may still be taken."""
    paused = _downtime(problem, machine, pause=True)
    for shift in problem.shifts:
        if shift.machine in _names(machine):
            paused |= set(_minutes(0, int(shift.start[:2])))
    return [minute for minute in range(round(60 * problem.horizon) + 1) if minute not in paused]


def _options(problem, working, batch, step):
    order = batch.order
    rows = [row for row in problem.routes if (row.product, row.step) == (order.product, step)]
    is_delicate = any(row.max_wait is not None or row.overlap for row in problem.routes)
    is_delicate &= bool(problem.shifts) or any(row.pause for row in problem.downtime)
    release = order.release or 0
    if None not in (problem.max_early, order.due) and order.next_step is None:
        release = max(release, order.due - problem.max_early)
    for machine in problem.machines:
        minutes = working[machine.machine]
        own = [row for row in rows if row.machine == machine.machine]
        for route in own or [row for row in rows if row.machine == machine.group]:
            speed = (route.rate or math.inf) * machine.efficiency
            loads = math.ceil(batch.quantity / route.load_size) if route.load_size else 1
            length = round(60 * (loads * route.hours + batch.quantity / speed))
            for first in range(len(minutes) - length):
                if first % 60 <= is_delicate and minutes[first] >= 60 * release:
                    end = minutes[first + length - 1] + 1 if length else minutes[first]
                    yield Placed(batch, route, machine, first, length, minutes[first], end)


def _fit(old, new):
    if old.machine is new.machine and old.end > new.start and new.end > old.start:
        return False
    if old.batch is not new.batch:
        return True
    most = math.inf if old.route.max_wait is None else old.route.max_wait
    wait, lead = new.start - old.end, min(new.start - old.start, new.end - old.end)
    wait += 60 * old.route.overlap
    return wait >= 60 * old.route.min_wait and lead >= 0 and (wait <= 60 * most or lead == 0)


def _setup(problem, before, one):
    """Hours and cost, or None if it is forbidden."""
    route, product = one.route, before.route.product if before else one.machine.initial_product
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
    return _sum_of(parts, route)


def _sum_of(parts, route):
    hours = [part.setup_time or 0 for part in parts]
    costs = (
        time * route.run_cost if part.setup_cost is None else part.setup_cost
        for time, part in zip(hours, parts, strict=True)
    )
    return sum(hours), sum(costs)


def _holds(problem, before, one, setup_start, cleans):
    route, mounted = one.route, setup_start
    if before and before.route.tool == route.tool and not cleans:
        mounted = before.end
    elif not before and one.machine.initial_product == route.product and not cleans:
        mounted = 0
    yield route.tool, mounted, one.end, 1
    yield route.crew, setup_start, one.start, 1
    spans = {"setup": (setup_start, one.start), "run": (one.start, one.end)}
    for need in problem.needs:
        is_for_it = need.product == route.product and need.step in (None, route.step)
        if is_for_it and need.machine in _names(one.machine):
            yield need.resource, *spans.get(need.during, (setup_start, one.end)), need.amount


def _ways(problem, minutes, machine, chosen):
    """The cost and the holds of a machine's work, for each choice of cleanings that is allowed."""
    own = [one for one in chosen if one.machine is machine]
    queues = [sorted(way, key=lambda one: (one.start, one.end)) for way in (own, own[::-1])]
    stopped = _downtime(problem, machine, pause=False)
    choices = product((False, True)[: 1 + bool(machine.clean_every)], repeat=len(own))
    for queue, cleanings in product(queues[: 1 + (queues[0] != queues[1])], choices):
        cost, holds, cleaned = 0, [], 60 * machine.cleaned_at
        for (before, one), cleans in zip(pairwise([None, *queue]), cleanings, strict=True):
            setup = _sum_of([one.route], one.route) if cleans else _setup(problem, before, one)
            if setup is None:
                break
            first = one.first - round(60 * setup[0])
            begins = first - round(60 * machine.clean_time) * cleans
            if begins < (before.first + before.length if before else 0):
                break
            if cleans:
                cleaned, price = minutes[first], machine.clean_cost
                cost += machine.clean_time * one.route.run_cost if price is None else price
            if one.end - cleaned > 60 * (machine.clean_every or math.inf):
                break
            spanned = range(minutes[begins], one.end)
            if not stopped.isdisjoint(spanned) or {one.end - 1, one.end} <= stopped:
                break
            if (
                before
                and before.route.blocks
                and not _has_left(before, one, minutes[begins], chosen)
            ):
                break
            cost += setup[1] + one.length / 60 * one.route.run_cost
            holds += _holds(problem, before, one, minutes[first], cleans)
        else:
            yield cost, holds


def _has_left(holder, one, time, chosen):
    later = (o for o in chosen if o.batch is holder.batch and o.route.step > holder.route.step)
    then = next(later, one)
    return then is one or then.start + 60 * holder.route.overlap <= time


def _machine_costs(problem, working, chosen):
    counts, least = {row.resource: row.count for row in problem.resources}, math.inf
    ways = (list(_ways(problem, working[own.machine], own, chosen)) for own in problem.machines)
    for together in product(*ways):
        holds = [hold for _, own in together for hold in own]
        for _, time, _, _ in holds:
            held = Counter()
            for resource, start, end, amount in holds:
                held[resource] += amount * (start <= time < end)
            if any(held[resource] > count for resource, count in counts.items()):
                break
        else:
            least = min(least, sum(cost for cost, _ in together))
    return least


def _order_costs(problem, sources, chosen):
    """Infinity if anything starts before its part or material is there, or misses a deadline.

    More steps never lower it.
    """
    lasts = (one for one in chosen if one.route.step == one.batch.steps[-1])
    done = {one.batch: one.end / 60 + one.route.min_wait for one in lasts}

    def there(*user):
        own = sources.get(user, ())
        return max([0, *(done.get(one, 0) if isinstance(one, Batch) else one for one in own)])

    finishes = defaultdict(int, {order.order: there(order.order) for order in problem.orders})
    for batch, time in done.items():
        finishes[batch.order.order] = max(time, finishes[batch.order.order])
    for one in chosen:
        parts = (
            finishes[row.before] for row in problem.links if row.after == one.batch.order.order
        )
        if one.start / 60 < max([there(one.batch, one.route.step), *parts]) - 1e-9:
            return math.inf
    cost = 0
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
