"""What an order waited for."""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from schedkit_jobs.checker import TOLERANCE, JobsEvaluator, Reading, Task

CLOSED = "shifts and downtime"


class Waits:
    """Explains each order's delay in a plan."""

    def __init__(self, checker: JobsEvaluator, reading: Reading) -> None:
        self._index, self._reading = checker.index, reading
        self._free_since = {
            id(later): earlier.work.end
            for earlier, later in pairwise(reading.tasks)
            if earlier.row.machine == later.row.machine
        }
        self._let_go: dict[str, list[float]] = {}
        self._taken = defaultdict[int, list[tuple[str, float]]](list)
        for name, own in checker.holds(reading.tasks).items():
            self._let_go[name] = sorted(hold.end for hold in own)
            for hold in own:
                self._taken[id(hold.task)].append(
                    (name, max(hold.start, hold.task.work.setup_start))
                )

    def of(self, name: str) -> dict[str, float]:
        """Clock hours by machine, resource or part, the longest first."""
        index, reading, hours = self._index, self._reading, defaultdict[str, float](float)
        ready = max(index.orders[name].release or 0.0, 0.0)
        finish, part = max(
            ((reading.finishes.get(part, 0.0), part) for part in index.parts.get(name, ())),
            default=(0.0, ""),
        )
        if finish > ready:
            hours[f"part {part}"], ready = finish - ready, finish
        for _, task in sorted(reading.by_order[name].items()):
            machine, work = task.row.machine, task.work
            free = min(
                max(self._free_since.get(id(task), 0.0), ready), max(work.setup_start, ready)
            )
            setting_up = max(work.setup_start, ready)
            hours[machine] += free - ready + max(task.first_moment - setting_up, 0.0)
            if setting_up > free + TOLERANCE:
                hours[self._held_up_by(task, free)] += setting_up - free
            ready = task.finish
        return dict(
            sorted(
                (pair for pair in hours.items() if pair[1] > TOLERANCE), key=lambda pair: -pair[1]
            )
        )

    def _held_up_by(self, task: Task, free: float) -> str:
        """Why a free machine did not start: a resource that was let go just before, or else."""
        calendar, route, start = (
            self._reading.schedule.calendar(task.row.machine),
            task.route,
            task.work.setup_start,
        )
        if calendar.hours(free, start) <= TOLERANCE:
            return CLOSED
        for resource, taken in self._taken[id(task)]:
            ends = self._let_go[resource]
            last = bisect_left(ends, taken + TOLERANCE) - 1
            if last >= 0 and calendar.hours(ends[last], taken) <= TOLERANCE:
                return resource
        if self._reading.schedule.hours_down(task.row.machine, free, start):
            return CLOSED
        return (
            "room for its next step"
            if route and route.max_wait is not None
            else "its planned start"
        )
