"""Views of a plan: by machine, and by resource."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from schedkit.charts import Bar, Chart, Gantt
from schedkit.timeline import Work, machine_gantt, utilisation
from schedkit_jobs.index import index_of
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.reading import TOLERANCE, Hold, Reading, read


def charts(problem: Jobs, plan: JobsPlan) -> list[Chart]:
    reading = read(index_of(problem), plan)
    end = max((task.work.end for task in reading.tasks), default=0.0)
    tasks = {task.work: task for task in reading.tasks}
    horizon = end if end > 0 else problem.horizon or 1.0
    schedule = replace(
        reading.schedule, horizon=horizon, work=[task.work for task in reading.tasks]
    )

    def describe(work: Work) -> tuple[str, str]:
        row, count = tasks[work].row, len(reading.index.batches.get(tasks[work].row.order, ()))
        batch = f", batch {row.batch} of {count}" * (count > 1)
        return row.order, f"{tasks[work].product}{batch}, step {row.step}"

    gantt = machine_gantt(schedule, describe, list(_cleanings_and_waits(reading)))
    return [gantt, *_by_resource(reading.holds(), gantt), utilisation(gantt)]


def _cleanings_and_waits(reading: Reading) -> Iterator[Bar]:
    for task in reading.tasks:
        machine, emptied = task.row.machine, reading.emptied(task)
        spans: list[tuple[float, float, Literal["cleaning", "waiting"]]] = [
            (task.occupies_from, task.work.setup_start, "cleaning"),
            (task.work.end, emptied or task.work.end, "waiting"),
        ]
        for since, until, state in spans:
            for start, end in reading.schedule.calendar(machine).pieces(since, until):
                yield Bar(machine, start, end, task.row.order, state)


def _by_resource(holds: dict[str, list[Hold]], machines: Gantt) -> list[Gantt]:
    """A resource has a lane for each operation that holds some of it at once."""
    lanes, bars = [], []
    for resource, own in holds.items():
        free: list[float] = []
        for start, end, amount, task in own:
            unit = next(
                (unit for unit, time in enumerate(free) if time <= start + TOLERANCE), len(free)
            )
            free[unit : unit + 1] = [end]
            bars.append(
                Bar(
                    _lane(resource, unit),
                    start,
                    end,
                    task.row.order,
                    detail=f"{'' if amount == 1 else f'{amount:g} '}on {task.row.machine}",
                )
            )
        lanes += [_lane(resource, unit) for unit in range(len(free))]
    return (
        [replace(machines, title="Tools, crews and other resources", lanes=lanes, bars=bars)]
        if bars
        else []
    )


def _lane(resource: str, unit: int) -> str:
    return f"{resource} ({unit + 1})" if unit else resource
