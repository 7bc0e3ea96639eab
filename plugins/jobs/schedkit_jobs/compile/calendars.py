"""Shifts and downtime, as calendars and stops."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from schedkit.timeline import WorkingTime
from schedkit_jobs import data
from schedkit_jobs.index import InstanceIndex
from schedkit_jobs.model import LONGEST_HORIZON

_WEEK = 168.0
# Without a horizon, calendars reach this many times as far as the work could keep anything busy.
_ROOM = 6
_BUCKETS_PER_STRETCH = 4


class Calendars(NamedTuple):
    """The arrays of `Data` by the same names."""

    calendars: Any
    stretches: Any
    buckets: Any
    stops: Any


def reach_of(
    index: InstanceIndex, since: float, hours: float, in_turn: float
) -> tuple[float, float]:
    """How far to read calendars for so many `hours` of work from then on; and half of that room.

    `in_turn` are the hours if no two operations could run at once, and 0 where they surely can.
    """
    hours = max(hours, min(in_turn, 500 * _WEEK / _ROOM) / 3)
    once = (row.end for row in index.problem.downtime if not row.repeat)
    span = max([_WEEK, *(row.cycle or 0.0 for row in index.problem.downtime)])
    sample = min(max([since, *once]) + 2 * span, LONGEST_HORIZON)
    weeks = (
        own.hours(sample - span, sample) * _WEEK / span for own in index.calendars(sample).values()
    )
    reach = min(sample + _ROOM * hours * _WEEK / max(min(weeks), 8.0), LONGEST_HORIZON)
    return float(reach), float(sample + reach) / 2


def compile_calendars(times: Sequence[WorkingTime], horizon: float, machines: Any) -> Calendars:
    """Fills in each machine's calendar and stops. Machines with the same pauses share one."""
    numbers: dict[tuple[tuple[float, float], ...], int] = {}
    known: dict[WorkingTime, tuple[int, int, int]] = {}
    stops: list[tuple[float, float]] = []
    for own in dict.fromkeys(times):
        calendar = numbers.setdefault(tuple(own.pauses), len(numbers))
        known[own] = calendar, len(stops), len(stops) + len(own.stops)
        stops += [(own.worked(start), own.worked(end)) for start, end in own.stops]
        stops.append((math.inf, math.inf))
    machines[["calendar", "first_stop", "last_stop"]] = [known[own] for own in times]
    calendars, stretches, buckets = [], [], []
    first_stretch = first_bucket = 0
    for pauses in numbers:
        own, count = WorkingTime((), pauses), _BUCKETS_PER_STRETCH * len(pauses) + 1
        rows = np.zeros(len(pauses) + 1, data.STRETCH)
        rows["opens"] = [0.0, *(end for _, end in pauses)]
        rows["closes"] = [*(start for start, _ in pauses), math.inf]
        rows["lag"] = [opens - own.worked(opens) for opens in rows["opens"].tolist()]
        span = max(rows["opens"][-1], 1.0)
        worked = max(own.worked(span), 1e-3 * span)
        edges, found = (np.arange(count) - 0.01) / count, np.zeros(count, data.BUCKET)
        found["by_clock"] = first_stretch + np.searchsorted(rows["closes"], edges * span)
        ends = rows["closes"] - rows["lag"]
        found["by_work"] = first_stretch + np.searchsorted(ends, edges * worked)
        scales = own.worked(horizon), min(span / worked, 20.0), count / span, count / worked
        calendars.append((*scales, first_stretch, first_stretch + len(rows), first_bucket, count))
        stretches.append(rows)
        buckets.append(found)
        first_stretch, first_bucket = first_stretch + len(rows), first_bucket + count
    return Calendars(
        np.array(calendars, data.CALENDAR),
        np.concatenate(stretches),
        np.concatenate(buckets),
        np.array(stops, data.STOP),
    )
