"""Views of a plan: by machine, and by resource."""

from dataclasses import replace

from schedkit.charts import Bar, Chart, Gantt
from schedkit.timeline import Work, machine_gantt, utilisation
from schedkit_jobs.checker import TOLERANCE, Hold, JobsEvaluator
from schedkit_jobs.model import Jobs, JobsPlan


def charts(problem: Jobs, plan: JobsPlan) -> list[Chart]:
    checker = JobsEvaluator(problem)
    reading = checker.read(plan)
    end = max((task.work.end for task in reading.tasks), default=0.0)
    schedule = replace(reading.schedule, horizon=end if end > 0 else problem.horizon or 1.0)
    tasks = {task.work: task for task in reading.tasks}

    def describe(work: Work) -> tuple[str, str]:
        return tasks[work].row.order, f"{tasks[work].product}, step {tasks[work].row.step}"

    gantt = machine_gantt(schedule, describe)
    return [gantt, *_by_resource(checker.holds(reading.tasks), gantt), utilisation(gantt)]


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
