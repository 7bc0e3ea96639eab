"""What an order waited for."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from schedkit_jobs.allocation import Batch, Supply
from schedkit_jobs.reading import TOLERANCE, Reading, Task

CLOSED = "shifts and downtime"


@dataclass
class Delay:
    """Why an order was not finished sooner."""

    hours: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    """On the clock: by machine, resource, part, material or prescribed wait."""
    arrivals: list[Supply] = field(default_factory=list)
    """The receipts and purchases that make it late, through whatever is made from them."""

    def longest(self) -> list[tuple[str, float]]:
        found = (pair for pair in self.hours.items() if pair[1] > TOLERANCE)
        return sorted(found, key=lambda pair: -pair[1])


class Waits:
    """Explains each order's delay in a plan."""

    def __init__(self, reading: Reading) -> None:
        self._index, self._reading = reading.index, reading
        self._free_since = {
            id(later): reading.emptied(earlier) or earlier.work.end
            for earlier, later in pairwise(reading.tasks)
            if earlier.row.machine == later.row.machine
        }
        self._let_go: dict[str, list[float]] = {}
        self._taken = defaultdict[int, list[tuple[str, float]]](list)
        for name, own in reading.holds().items():
            self._let_go[name] = sorted(hold.end for hold in own)
            for hold in own:
                taken = max(hold.start, hold.task.work.setup_start)
                self._taken[id(hold.task)].append((name, taken))

    def of(self, name: str, due: float) -> Delay:
        """By its last batch or supply, and then by the batch that each waited for longest."""
        delay, last = Delay(), max(self._index.deliveries(name), key=self._reading.there_at)
        if is_sale := name in self._index.allocation.sales:
            delay.hours[self._material(last)] += self._reading.there_at(last)
        batch, is_own = last.batch, not is_sale
        while batch:
            batch, is_own = self._add_waits(batch, delay.hours, is_own), False
        delay.arrivals = self._arrivals(name, due)
        return delay

    def _material(self, supply: Supply) -> str:
        return f"{supply.product} from {self._index.source_of(supply)}"

    def _last_supply(self, task: Task) -> tuple[float, Supply | None]:
        supplies = [draw.supply for draw in self._index.draws(*task.batch, task.row.step)]
        last = max(supplies, key=self._reading.there_at, default=None)
        return min(self._reading.there_at(last), task.first_moment) if last else 0.0, last

    def _add_waits(
        self, batch: Batch, hours: defaultdict[str, float], is_own: bool
    ) -> Batch | None:
        """Further back, a batch of a material is not named: what it waited for says more."""
        index, reading, name = self._index, self._reading, batch[0]
        ready = max(index.orders[name].release or 0.0, index.not_before(name) or 0.0, 0.0)
        finish, part = max(
            ((reading.finishes.get(part, 0.0), part) for part in index.parts.get(name, ())),
            default=(0.0, ""),
        )
        if finish > ready:
            hours[f"part {part}"], ready = finish - ready, finish
        awaited, longest = None, TOLERANCE
        for _, task in sorted(reading.by_batch[batch].items()):
            there, supply = self._last_supply(task)
            if supply and there > ready:
                hours[self._material(supply)] += (there - ready) * (is_own or not supply.batch)
                if there - ready > longest and supply.batch:
                    awaited, longest = supply.batch, there - ready
                ready = there
            machine, setting_up = task.row.machine, max(task.occupies_from, ready)
            free = min(max(self._free_since.get(id(task), 0.0), ready), setting_up)
            hours[machine] += free - ready + max(task.first_moment - setting_up, 0.0)
            if setting_up > free + TOLERANCE:
                hours[self._held_up_by(task, free)] += setting_up - free
            ready = task.ready
            if task.route and task.route.min_wait:
                hours[f"the min_wait after step {task.row.step}"] += task.route.min_wait
        return awaited

    def _arrivals(self, name: str, due: float) -> list[Supply]:
        """Those that come too late for the due time, even if no step after them had to wait."""
        index, reading, found = self._index, self._reading, list[Supply]()
        waiting = [(one, due) for one in index.deliveries(name)]
        seen: dict[Batch, float] = {}
        while waiting:
            supply, needed = waiting.pop()
            if reading.there_at(supply) <= max(needed, 0.0) + TOLERANCE:
                continue
            if supply.batch is None:
                found.append(supply)
            elif needed < seen.get(supply.batch, math.inf):
                seen[supply.batch] = needed
                for step, task in sorted(reading.by_batch[supply.batch].items(), reverse=True):
                    calendar = reading.schedule.calendar(task.row.machine)
                    hours = calendar.hours(task.work.start, task.work.end)
                    is_last = task is reading.last_steps.get(supply.batch)
                    needed -= (task.finish if is_last else task.ready) - task.last_moment
                    needed = calendar.begins(calendar.worked(needed) - hours)
                    waiting += [(one, needed) for one, _ in index.draws(*supply.batch, step)]
        return list(dict.fromkeys(found))

    def _held_up_by(self, task: Task, free: float) -> str:
        """Why a free machine did not start: a resource that was let go just before, or else."""
        schedule, route, start = self._reading.schedule, task.route, task.occupies_from
        calendar = schedule.calendar(task.row.machine)
        if calendar.hours(free, start) <= TOLERANCE:
            return CLOSED
        for resource, taken in self._taken[id(task)]:
            ends = self._let_go[resource]
            last = bisect_left(ends, taken + TOLERANCE) - 1
            if last >= 0 and calendar.hours(ends[last], taken) <= TOLERANCE:
                return resource
        if schedule.hours_down(task.row.machine, free, start):
            return CLOSED
        is_tied = route and route.max_wait is not None
        return "room for its next step" if is_tied else "its planned start"
