"""Plans that come from outside: a plant's own schedule, and work that has already begun."""

import math

from schedkit_jobs.allocation import Batch
from schedkit_jobs.checker import JobsEvaluator
from schedkit_jobs.index import Before, InstanceIndex, index_of
from schedkit_jobs.model import Jobs, JobsPlan, LooseOperation, LoosePlan, Operation


def complete_plan(problem: Jobs, plan: LoosePlan, slack: float) -> JobsPlan:
    index, rows = index_of(problem), {}
    befores = {name: Before(row.initial_product) for name, row in index.machines.items()}
    for number, row in sorted(enumerate(plan.operations), key=lambda pair: pair[1].start):
        times = {"setup_start": row.start, "end": row.start}
        times |= {name: time for name in times if (time := getattr(row, name)) is not None}
        times |= {} if row.clean_start is None else {"clean_start": row.clean_start}
        if row.order in index.orders and row.machine in befores:
            for name, time in _own_times(index, row, befores[row.machine]).items():
                if getattr(row, name) is None or (slack and abs(times[name] - time) <= 2 * slack):
                    times[name] = time
            befores[row.machine] = Before(
                index.orders[row.order].product, row.step, index.route(row)
            )
        rows[number] = Operation.model_validate(vars(row) | times)
    whole = JobsPlan(operations=tuple(rows[number] for number in range(len(rows))))
    is_known = all(row.order in index.orders and row.machine in befores for row in whole.operations)
    return _without_rounding(problem, whole, slack) if slack and is_known else whole


def cut_past(problem: Jobs, frozen: JobsPlan, until: float) -> JobsPlan:
    """A step that a stop kept from starting is planned anew, with the later steps of its batch."""
    index, rows = index_of(problem), []
    calendars = index.calendars(max((row.end for row in frozen.operations), default=0.0))
    # At hour 0 a step would no longer be before a freeze at hour 0, so then it keeps its times.
    earliest = 0.0 if until > 0 else -math.inf
    undone: dict[Batch, int] = {}
    for row in frozen.operations:
        end = calendars[row.machine].cut(
            max(row.first_time, 0.0), min(row.end, problem.horizon or math.inf)
        )
        times: dict[str, float | None] = {
            "setup_start": max(row.setup_start, earliest),
            "start": max(row.start, earliest),
            "end": end,
        }
        if row.clean_start is not None and row.clean_start < earliest:
            # One that was over before hour 0 is the instance's to tell, as `cleaned_at`.
            times["clean_start"] = earliest if row.setup_start >= earliest else None
        batch, is_over = (row.order, row.batch), row.start < 0 and row.end <= 0
        if row.step not in index.steps.get(row.order, ()) or not index.quantity(*batch) or is_over:
            continue
        if end < row.end and end <= max(row.start, earliest):
            undone[batch] = min(row.step, undone.get(batch, row.step))
        rows.append(row.model_copy(update=times))
    return JobsPlan(
        operations=tuple(
            row for row in rows if row.step < undone.get((row.order, row.batch), math.inf)
        )
    )


def _own_times(index: InstanceIndex, row: LooseOperation, before: Before) -> dict[str, float]:
    quantity, route = index.quantity(row.order, row.batch), index.route(row)
    if route is None or quantity is None:
        return {}
    machine = index.machines[row.machine]
    hours = route.duration(quantity, machine.efficiency)
    # A calendar may leave as little as a shift a week.
    calendar = index.calendars(row.start + 30 * hours)[row.machine]
    start = calendar.worked(row.start)
    before = before if row.clean_start is None else Before(None, is_clean=True)
    setup_start = start - index.setup(row.machine, before, route).time
    times = {
        "setup_start": min(calendar.begins(setup_start), row.start),
        "end": max(calendar.ends(start + hours), row.start),
    }
    if row.clean_start is not None:
        times["clean_start"] = min(calendar.begins(setup_start - machine.clean_time), row.start)
    return times


def _without_rounding(problem: Jobs, plan: JobsPlan, slack: float) -> JobsPlan:
    """A plan within `slack` of this one that breaks fewer rules, if there is one."""
    checker = JobsEvaluator(problem)
    broken = len(checker.evaluate(plan).violations)
    if not broken:
        return plan
    from schedkit_jobs.compile import shop_of
    from schedkit_jobs.search.queues import QueueSearch

    search = QueueSearch(shop_of(problem))
    given = search.shop.given(plan)
    sooner = given.copy()
    sooner["start"] -= slack
    search.arrange(sooner, pull=False)
    nudged, times = search.current(), search.times()
    is_near = (
        len(nudged.operations) == len(plan.operations)
        and (abs(times["start"] - given["start"]) <= 2 * slack).all()
        and (times["mode"] == given["mode"]).all()
        and ((times["clean_start"] < math.inf) == (given["clean_start"] < math.inf)).all()
    )
    return nudged if is_near and len(checker.evaluate(nudged).violations) < broken else plan
