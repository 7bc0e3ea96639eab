"""The rules of each batch and order: releases, time lags, waits, lateness and the makespan."""

import math
from typing import Any

import numpy as np

from schedkit_jobs.data import NONE
from schedkit_jobs.exact.variables import Step, Variables


def add_lags(model: Variables) -> None:
    cp, of, steps, waits = model.cp, model.grid.of, model.steps, model.modes["min_wait"]
    finishes = [
        step.clock[2] + sum(of(waits[mode]) * flag for mode, flag in step.flags.items())
        for step in steps
    ]
    for earlier, later in model.shop.lags:
        cp.add(steps[later].clock[1] >= finishes[earlier])
        if waits[list(steps[earlier].flags)].min() < 0:
            cp.add(steps[later].clock[1] >= steps[earlier].clock[1])
            _end_from(model, steps[later], steps[earlier].clock[2])
    for step, row in zip(steps, model.shop.data.operations, strict=True):
        cp.add(step.clock[1] >= round(row["release"] * model.grid.ticks))
        limits = [step.clock[1] <= of(row["latest"])]
        if row["least_end"] > 0:
            _end_from(model, step, of(row["least_end"]))
            limits.append(step.clock[2] <= of(row["least_end"]))
        _any_of(model, limits)
        if row["tied"] != NONE:
            _limit_wait(model, steps[row["tied"]], step)
    _add_finishes(model, finishes)


def _any_of(model: Variables, constraints: list[Any], *only_if: Any) -> None:
    others = [model.cp.new_bool_var("") for _ in constraints[1:]]
    model.cp.add(constraints[0]).only_enforce_if([*only_if, *(~flag for flag in others)])
    for constraint, flag in zip(constraints[1:], others, strict=True):
        model.cp.add(constraint).only_enforce_if(flag)


def _ends_too_soon(model: Variables, step: Step, machines: list[int]) -> list[Any]:
    """Where calendars are left out, work may end later than the model has it."""
    true_until = min(model.calendars[machine][2] for machine in machines)
    if true_until == math.inf:
        return []
    return [step.clock[2] >= math.floor(true_until * model.grid.ticks)]


def _end_from(model: Variables, step: Step, time: Any) -> None:
    machines = [machine for machine, _ in model.machines_of(step)]
    _any_of(model, [step.clock[2] >= time, *_ends_too_soon(model, step, machines)])


def _limit_wait(model: Variables, earlier: Step, later: Step) -> None:
    for mode, flag in earlier.flags.items():
        if (limit := model.modes["max_wait"][mode]) < math.inf:
            ways = [later.clock[1] <= earlier.clock[2] + model.grid.of(limit)]
            ways += _ends_too_soon(model, earlier, [model.modes["machine"][mode]])
            if limit < 0:
                ways += [later.clock[1] <= earlier.clock[1], later.clock[2] <= earlier.clock[2]]
            _any_of(model, ways, flag)


def _add_finishes(model: Variables, finishes: list[Any]) -> None:
    cp, of, data, ticks = model.cp, model.grid.of, model.shop.data, model.grid.ticks
    last = of(model.grid.top) + of(model.modes["min_wait"].max())
    least = round(data.least_makespan * ticks)
    makespan = cp.new_int_var(least, max(last, least), "")
    model.costs.append((data.makespan_rate / ticks, makespan))
    for number in np.flatnonzero(data.operations["is_last"]).tolist():
        cp.add(makespan >= finishes[number])
    for due, late_rate, deadline, _, first, stop in data.promises.tolist():
        for limit, price in ((due, late_rate), (deadline, model.scope.overdue_price)):
            if limit * ticks < last and first < stop:
                over = cp.new_int_var(0, last - round(limit * ticks) if price < math.inf else 0, "")
                for number in data.members[first:stop].tolist():
                    cp.add(finishes[number] <= round(limit * ticks) + over)
                model.costs += [(price / ticks, over)] if price < math.inf else []
