"""A machine's own time, which stands still during its pauses."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from schedkit.timeline.calendars.downtime import Period, merged

# A time this close to a pause is at its edge, whatever rounding did to it.
_NOISE = 1e-9


class WorkingTime:
    """Converts between the clock and working hours. Work may span `pauses`, but not `stops`.

    Both are sorted and separate, on the clock. Working hours go on during a stop, so that even
    one in the middle of a weekend keeps the work before it apart from the work after.
    """

    def __init__(self, stops: Sequence[Period] = (), pauses: Sequence[Period] = ()) -> None:
        self.stops, self.pauses = stops, pauses
        self._starts = [start for start, _ in pauses]
        self._paused = [0.0, *accumulate(end - start for start, end in pauses)]
        self._marks = [
            start - paused for start, paused in zip(self._starts, self._paused[:-1], strict=True)
        ]

    def worked(self, time: float) -> float:
        """The working hours from hour 0 to that time on the clock."""
        passed = bisect_right(self._starts, time)
        if passed and time <= self.pauses[passed - 1][1]:
            return self._marks[passed - 1]
        return time - self._paused[passed]

    def hours(self, start: float, end: float) -> float:
        return self.worked(end) - self.worked(start) if self.pauses else end - start

    def begins(self, worked: float) -> float:
        """When work that starts after so many working hours has its first moment."""
        passed = bisect_right(self._marks, worked + _NOISE)
        if passed and worked <= self._marks[passed - 1] + _NOISE:
            return self.pauses[passed - 1][1]
        return worked + self._paused[passed]

    def ends(self, worked: float) -> float:
        """When work that ends after so many working hours has its last moment."""
        passed = bisect_left(self._marks, worked - _NOISE)
        if passed < len(self._marks) and worked >= self._marks[passed] - _NOISE:
            return self._starts[passed]
        return worked + self._paused[passed]

    def pieces(self, start: float, end: float) -> Iterator[Period]:
        """The parts of a stretch on the clock that lie outside the pauses."""
        for index in range(max(bisect_right(self._starts, start) - 1, 0), len(self.pauses)):
            halts, resumes = self.pauses[index]
            if halts >= end:
                break
            if halts > start:
                yield start, halts
            start = max(start, resumes)
        if start < end:
            yield start, end

    def absences(self) -> list[Period]:
        """Stops and pauses together, for a machine whose work cannot wait."""
        return merged([*self.stops, *self.pauses], math.inf)

    def cut(self, start: float, end: float) -> float:
        """When work from `start` to `end` meets a stop; `start` if it begins in one."""
        index = bisect_right(self.stops, start + 1e3 * _NOISE, key=lambda stop: stop[1])
        if index < len(self.stops) and self.stops[index][0] < end - 1e3 * _NOISE:
            return max(self.stops[index][0], start)
        return end


ALWAYS = WorkingTime()
