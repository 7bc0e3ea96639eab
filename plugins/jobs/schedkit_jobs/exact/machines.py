"""The rules of each machine: one thing at a time, set-ups, cleanings and blocking.

A machine gets a circuit only where set-ups, mounted tools or cleanings depend on the step before.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from schedkit_jobs.data import NONE
from schedkit_jobs.exact.variables import Variables
from schedkit_jobs.lookups import setups

Queue = list[tuple[int, int]]
"""The steps that may go on a machine, each with its mode, in their present order."""


def add_machines(model: Variables) -> None:
    cp, queues = model.cp, defaultdict[int, Queue](list)
    for number in np.argsort(model.scope.times["start"], kind="stable").tolist():
        for mode in model.steps[number].flags:
            queues[int(model.modes["machine"][mode])].append((number, mode))
    holders = model.shop.data.operations["holder"].tolist()
    frees = {own: _free(model, own, leaver) for leaver, own in enumerate(holders) if own != NONE}
    for machine, queue in queues.items():
        _one_at_a_time(model, machine, queue)
        _sequence(model, machine, queue)
        _hold_vessel(model, machine, queue, frees)
    for step in model.steps:
        cp.add(step.worked[1] == step.worked[0] + sum(step.setup))
        if step.clean_until is not None:
            cp.add(step.worked[0] == step.begins + sum(own * arc for own, arc in step.cleanings))


def _one_at_a_time(model: Variables, machine: int, queue: Queue) -> None:
    cp, of, steps = model.cp, model.grid.of, model.steps
    ready, stops = model.shop.data.machines["ready"][machine], model.calendars[machine][1]
    spans, reached = [], 0
    for start, end in [(0.0, ready), *stops.tolist()]:
        start, reached = max(of(start), reached), max(of(end), reached)
        if reached > start:
            spans.append(cp.new_fixed_size_interval_var(start, reached - start, ""))
    for number, mode in queue:
        step = steps[number]
        times = step.begins, step.length, step.worked[2]
        spans.append(cp.new_optional_interval_var(*times, step.flags[mode], ""))
        # The fixed span would let a step that takes no time go before it.
        if ready > 0:
            cp.add(step.begins >= of(ready)).only_enforce_if(step.flags[mode])
    cp.add_no_overlap(spans)
    for earlier, later in pairwise(own for own, _ in queue if not model.scope.is_free[own]):
        cp.add(steps[earlier].worked[2] <= steps[later].begins)


def _free(model: Variables, holder: int, leaver: int) -> Any:
    """When the holder's machine is free, in working hours."""
    cp, data, later, count = model.cp, model.shop.data, model.steps[leaver], len(model.steps)
    free, clock, leeway = model.late_time(), model.late_time(), model.scope.leeway
    if holder < count:
        flags = model.steps[holder].flags
        cp.add(free >= model.steps[holder].worked[2])
    else:
        flags = {int(data.machines["mode"][holder - count]): cp.new_constant(1)}
    own = model.modes[list(flags)]
    machines = list(zip(own["machine"].tolist(), flags.values(), strict=True))
    now = model.scope.times
    low = now["end"][holder] - leeway if holder < count else 0.0
    model.tie(clock, free, machines, False, (min(low, model.grid.top), math.inf))
    theirs, goes_on = model.machines_of(later), []
    if set(dict(machines)) & set(dict(theirs)):
        # A batch does not hold back its own next step, but then nothing comes between.
        goes_on = [cp.new_bool_var("")]
        numbers = [sum(machine * flag for machine, flag in one) for one in (machines, theirs)]
        cp.add(numbers[0] == numbers[1]).only_enforce_if(goes_on)
        cp.add(free == later.begins).only_enforce_if(goes_on)
    for mode, flag in zip(own, flags.values(), strict=True):
        if mode["blocks"]:
            emptied = later.clock[1] + model.grid.of(mode["overlap"])
            cp.add(clock >= emptied).only_enforce_if([flag, *(~one for one in goes_on)])
    return free


def _hold_vessel(model: Variables, machine: int, queue: Queue, frees: dict[int, Any]) -> None:
    """A wait may span a stop, so this is apart from `_one_at_a_time`."""
    cp, first = model.cp, frees.get(len(model.steps) + machine)
    if first is None and not any(number in frees for number, _ in queue):
        return
    spans = []
    for number, mode in queue:
        step = model.steps[number]
        times = step.begins, model.late_time(), frees.get(number, step.worked[2])
        spans.append(cp.new_optional_interval_var(*times, step.flags[mode], ""))
        if first is not None:
            cp.add(step.begins >= first).only_enforce_if(step.flags[mode])
    cp.add_no_overlap(spans)


def _sequence(model: Variables, machine: int, queue: Queue) -> None:
    """Node 0 is the machine as it stands, and row 0 of each matrix."""
    cp, of, own = model.cp, model.grid.of, model.shop.data.machines[machine]
    numbers, modes = (list(column) for column in zip(*queue, strict=True))
    befores = np.append(own["mode"], modes)[:, None]
    hours, costs, forbidden, stays = setups(model.shop.data, befores, modes)
    possible = ~np.eye(len(queue) + 1, len(queue), -1, bool)
    steps, is_cleaned = [model.steps[number] for number in numbers], own["clean_every"] < math.inf
    flags = [step.flags[mode] for step, mode in zip(steps, modes, strict=True)]
    differs = stays | forbidden | (hours != hours[0]) | (costs != costs[0])
    if not is_cleaned and not (possible & differs).any():
        for node, (step, flag) in enumerate(zip(steps, flags, strict=True)):
            step.setup.append(of(hours[0, node]) * flag)
            model.costs.append((costs[0, node], flag))
        return
    is_free, times = np.append(False, model.scope.is_free[numbers]), model.scope.times[numbers]
    kept = np.flatnonzero(~is_free)
    allowed = is_free[:, None] | is_free[1:]
    allowed[kept[:-1], kept[1:] - 1] = True
    current = set(pairwise([0, *(np.flatnonzero(times["mode"] == modes) + 1).tolist(), 0]))
    cleans = (times["clean_start"] < math.inf).tolist()
    cleaning_costs = setups(model.shop.data, NONE, modes)[1]
    arcs = [(node, node, ~flag) for node, flag in enumerate(flags, 1)]
    arcs += [(node, 0, model.flag((node, 0) in current)) for node in range(len(queue) + 1)]
    for before, after in np.argwhere(possible & allowed).tolist():
        step, earlier = steps[after], steps[before - 1] if before else None
        ways, is_current = [], (before, after + 1) in current
        if not forbidden[before, after]:
            ways.append(arc := model.flag(is_current and not cleans[after]))
            step.setup.append(of(hours[before, after]) * arc)
            model.costs.append((costs[before, after], arc))
            if stays[before, after]:
                since = earlier.clock[2] if earlier else of(own["mounted"])
                cp.add(step.mounted == since).only_enforce_if(arc)
                step.keeps_tool.append(arc)
            if is_cleaned:
                until = earlier.clean_until if earlier else of(own["clean_until"])
                cp.add(step.clean_until <= until).only_enforce_if(arc)
        if is_cleaned:
            ways.append(arc := model.flag(is_current and cleans[after]))
            step.setup.append(of(model.modes["setup_time"][modes[after]]) * arc)
            step.cleanings.append((of(own["clean_time"]), arc))
            model.costs.append((cleaning_costs[after], arc))
            cp.add(step.clean_until <= step.clock[0] + of(own["clean_every"])).only_enforce_if(arc)
        for arc in ways:
            arcs.append((before, after + 1, arc))
            if earlier:
                cp.add(earlier.worked[2] <= step.begins).only_enforce_if(arc)
    cp.add_circuit(arcs)
    for flag in flags:
        cp.add_implication(arcs[len(queue)][2], ~flag)
