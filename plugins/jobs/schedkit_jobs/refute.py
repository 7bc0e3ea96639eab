"""Quick proofs that no plan keeps the rules, in the planner's words."""

import math
from itertools import pairwise

import numpy as np

from schedkit.timeline import Schedule
from schedkit_jobs.arrays import each_way
from schedkit_jobs.bound import earliest
from schedkit_jobs.cost import JobsEvaluator
from schedkit_jobs.links import circle_in
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.plant import Plant, plant_of

# Each step may be short by the checker's tolerance.
_SLACK = 1e-4
_TWO_WEEKS = 336.0
_MOST_NAMES = 5


def refute(problem: Jobs) -> str | None:
    plant = plant_of(problem)
    if circle := circle_in(plant.book.parts):
        return f"The links go in a circle: {' before '.join(circle)}."
    if not plant.keys:
        return None
    schedule = JobsEvaluator(problem).read(JobsPlan(operations=())).schedule
    return _fits_no_window(plant) or _too_late(plant, schedule)


def _too_late(plant: Plant, schedule: Schedule) -> str | None:
    orders, horizon = plant.tables.orders, plant.problem.horizon
    if horizon is None and np.isinf(orders["deadline"]).all():
        return None
    finishes = earliest(plant)[1]
    # The wait after the last step may pass the horizon.
    waits = np.array([plant.ways_of(step)["min_wait"].max() for step in orders["last"]])
    for limits, word in (
        (orders["deadline"], "its deadline"),
        (waits + (horizon or math.inf), "the horizon"),
    ):
        if late := np.flatnonzero(finishes > limits + _SLACK).tolist():
            first, others = late[0], [plant.orders[number] for number in late[1 : _MOST_NAMES + 1]]
            more = (
                f" So it is with {len(late) - 1} more, such as {', '.join(others)}."
                if others
                else ""
            )
            return (
                f"Even with the plant to itself, {plant.orders[first]} is not finished before "
                f"{schedule.when(finishes[first])}, "
                f"which is {finishes[first] - limits[first]:.6g} h after {word}.{more}"
            )
    return None


def _fits_no_window(plant: Plant) -> str | None:
    steps = plant.tables.steps
    windows = np.array([_longest_window(plant, machine) for machine in range(len(plant.machines))])
    if np.isinf(windows).all():
        return None
    fits = np.zeros(len(steps), bool)
    for way in each_way(steps, plant.tables.ways):
        fits |= way["hours"] + way["pace"] * steps["quantity"] <= windows[way["machine"]] + _SLACK
    if fits.all():
        return None
    number = int(np.argmin(fits))
    (order, step), longest = plant.keys[number], windows[plant.ways_of(number)["machine"]].max()
    return (
        f"{order} step {step} takes at least {plant.shortest[number]:.6g} h, "
        f"but its machines work for at most {longest:.6g} h between stops. "
        "If work may wait through that downtime, set pause to true there."
    )


def _longest_window(plant: Plant, machine: int) -> float:
    problem, calendar = plant.problem, plant.calendars[machine]
    stops = [
        row
        for row in problem.downtime
        if not row.pause and row.machine in (None, plant.machines[machine])
    ]
    goes_on = any(row.repeat and row.start + _TWO_WEEKS <= plant.reach for row in stops)
    if not calendar.stops or (problem.horizon is None and not goes_on):
        return math.inf
    edges = [(0.0, 0.0), *calendar.stops, *([(problem.horizon, 0.0)] if problem.horizon else [])]
    return max(calendar.hours(earlier[1], later[0]) for earlier, later in pairwise(edges))
