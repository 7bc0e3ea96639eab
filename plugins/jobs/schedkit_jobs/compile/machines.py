"""The state in which each machine starts, and its rules of cleaning."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from schedkit.timeline import WorkingTime
from schedkit_jobs.compile.operations import Operations
from schedkit_jobs.data import MACHINE, NONE
from schedkit_jobs.reading import Reading


def compile_machines(
    past: Reading, operations: Operations, calendars: Sequence[WorkingTime], until: float
) -> Any:
    """The rows of `Data.machines`, but for calendars and modes.

    Where a frozen batch still waits in one, that machine becomes the `holder` of its next step.
    """
    lasts, rows = {task.row.machine: task for task in past.tasks}, []
    for number, (name, machine) in enumerate(past.index.machines.items()):
        task, every, leaver = lasts.get(name), machine.clean_every or math.inf, NONE
        ends = task.work.end if task else 0.0
        if task and task.route and task.route.blocks and (leaver := operations.after(task)) != NONE:
            operations.rows["holder"][leaver] = len(operations.rows) + number
        cells = {
            "ready": calendars[number].worked(max(until, ends, (task and past.emptied(task)) or 0)),
            "mounted": ends,
            "clean_until": (task or machine).cleaned_at + every,
            "clean_every": every,
            "clean_time": machine.clean_time,
            "clean_cost": machine.cleaning_cost(0.0),
            "clean_unpriced": machine.cleaning_cost(1.0) - machine.cleaning_cost(0.0),
            "leaver": leaver,
        }
        rows.append(tuple(cells.get(column, 0) for column in MACHINE.names or ()))
    return np.array(rows, MACHINE)
