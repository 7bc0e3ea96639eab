"""Orders and links, as operations with time lags between them."""

import math
from typing import Any

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs import data
from schedkit_jobs.checker import Reading
from schedkit_jobs.compile.links import parts_first, without_circles
from schedkit_jobs.data import NONE
from schedkit_jobs.index import InstanceIndex


class Operations:
    """The steps that are not frozen. One before a frozen step counts as done."""

    def __init__(self, index: InstanceIndex, past: Reading) -> None:
        self._index, self._past, self._parts = index, past, without_circles(index.parts)
        self.keys = [
            (name, step)
            for name in parts_first(list(index.steps), self._parts)
            for step in index.steps[name]
            if step > max(past.by_order.get(name, ()), default=-math.inf)
        ]
        """Each operation's order and step."""
        self._jobs = {name: job for job, name in enumerate(dict(self.keys))}
        self.kinds: dict[tuple[str, int], int] = {}
        self.rows = rows = np.zeros(len(self.keys), data.OPERATION)
        rows["job"] = [self._jobs[name] for name, _ in self.keys]
        rows["kind"] = [
            self.kinds.setdefault((index.orders[name].product, step), len(self.kinds))
            for name, step in self.keys
        ]
        self.jobs = np.zeros(len(self._jobs), data.JOB)
        self.jobs["first"], self.jobs["last"] = _ranges(rows["job"], len(self.jobs))
        self._add_dates()
        self.predecessors, self.successors = self._add_lags()

    def _add_dates(self) -> None:
        index, rows = self._index, self.rows
        orders = [index.orders[name] for name in self._jobs]
        firsts, lasts = self.jobs["first"], self.jobs["last"] - 1
        rows["quantity"] = np.array([order.quantity for order in orders])[rows["job"]]
        rows["latest"] = rows["due"] = rows["deadline"] = math.inf
        windows = np.array([self._window(name) for name in self._jobs]).reshape(-1, 2)
        rows["release"][firsts], rows["latest"][firsts] = windows.T
        rows["is_last"][lasts] = 1
        for last, order in zip(lasts.tolist(), orders, strict=True):
            if order.due is not None:
                rows["due"][last] = order.due
                rows["late_rate"][last] = index.problem.late_rate_of(order)
            if order.deadline is not None:
                rows["deadline"][last] = order.deadline

    def _window(self, name: str) -> tuple[float, float]:
        """When the order's first free step may start."""
        if done := self._past.by_order.get(name):
            task = done[max(done)]
            limit = task.route.max_wait if task.route else None
            return task.finish, math.inf if limit is None else task.last_moment + limit
        parts = (self._past.finishes.get(part, 0.0) for part in self._parts.get(name, ()))
        return max(0.0, self._index.orders[name].release or 0.0, *parts), math.inf

    def _add_lags(self) -> tuple[Ints, Ints]:
        rows, jobs = self.rows, self.jobs
        lags = [(number, number + 1) for number in np.flatnonzero(rows["is_last"] == 0).tolist()]
        lags += [
            (jobs["last"][self._jobs[part]] - 1, jobs["first"][job])
            for name, job in self._jobs.items()
            for part in self._parts.get(name, ())
            if part in self._jobs and not self._past.by_order.get(name)
        ]
        before, after = np.array(lags, np.int64).reshape(-1, 2).T
        rows["first_predecessor"], rows["last_predecessor"] = _ranges(np.sort(after), len(rows))
        rows["first_successor"], rows["last_successor"] = _ranges(np.sort(before), len(rows))
        return before[np.argsort(after, kind="stable")], after[np.argsort(before, kind="stable")]

    def add_modes(self, modes: Any, edges: Ints) -> None:
        """Fill in what follows from the modes, whose kinds begin at `edges`."""
        rows, free = self.rows, modes[: edges[-1]]
        rows["first_mode"], rows["last_mode"] = edges[rows["kind"]], edges[rows["kind"] + 1]
        limits_wait = np.bincount(free["kind"], np.isfinite(free["max_wait"]), len(edges)) > 0
        ties = np.flatnonzero(limits_wait[rows["kind"]] & (rows["is_last"] == 0))
        rows["tied"] = NONE
        rows["tied"][ties + 1] = ties
        most = np.zeros(len(edges), int)
        np.maximum.at(most, free["kind"], free["last_hold"] - free["first_hold"])
        rows["first_booking"] = np.cumsum(most[rows["kind"]]) - most[rows["kind"]]

    def add_wishes(self, spans: Floats) -> None:
        """Fill in when each should start, given the least hours from its start to its finish."""
        rows = self.rows
        dates = np.minimum(rows["due"], rows["deadline"])
        # Orders with no date come last, and of those the ones with the most work left come first.
        last = dates[np.isfinite(dates)].max(initial=0.0)
        wished = np.minimum(dates, last + np.bincount(rows["job"], spans).max(initial=0.0)).tolist()
        ranges = rows[["first_successor", "last_successor"]].tolist()
        successors = self.successors.tolist()
        for number in reversed(range(len(rows))):
            later = [wished[other] for other in successors[slice(*ranges[number])]]
            wished[number] = min([wished[number], *later]) - spans[number]
        rows["wished"] = wished


def _ranges(owners: Any, count: int) -> tuple[Ints, Ints]:
    """Where the rows of each owner begin and end, in a sorted column."""
    edges = np.searchsorted(owners, np.arange(count + 1))
    return edges[:-1], edges[1:]
