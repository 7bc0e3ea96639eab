"""Batches, links and materials, as operations with time lags between them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs import data
from schedkit_jobs.allocation import Batch, Supply
from schedkit_jobs.compile.links import parts_first
from schedkit_jobs.data import NONE
from schedkit_jobs.reading import Reading, Task


class Operations:
    """The steps that are not frozen. One before a frozen step counts as done."""

    def __init__(self, past: Reading) -> None:
        self._past, self._index = past, past.index
        index, (batches, self.circle) = past.index, parts_first(past.index)
        self.keys = [
            (*batch, step)
            for batch in batches
            for step in index.steps[batch[0]]
            if step > max(past.by_batch.get(batch, ()), default=-math.inf)
        ]
        """Each operation's order, batch and step."""
        self.lasts: dict[Batch, int] = {key[:2]: number for number, key in enumerate(self.keys)}
        """The last operation of each batch that has any."""
        self.kinds: dict[tuple[str, int], int] = {}
        self.rows = rows = np.zeros(len(self.keys), data.OPERATION)
        self.jobs = jobs = np.zeros(len(self.lasts), data.JOB)
        edges = np.array([-1, *self.lasts.values()]) + 1
        jobs["first"], jobs["last"] = edges[:-1], edges[1:]
        rows["job"] = np.repeat(np.arange(len(jobs)), np.diff(edges))
        rows["kind"] = [
            self.kinds.setdefault((index.orders[name].product, step), len(self.kinds))
            for name, _, step in self.keys
        ]
        rows["quantity"] = np.array([index.quantity(*batch) for batch in self.lasts])[rows["job"]]
        rows["is_last"][jobs["last"] - 1] = 1
        rows["latest"], rows["tied"], rows["holder"] = math.inf, NONE, NONE
        self._add_windows()
        self.predecessors, self.successors = self._add_lags()

    def after(self, task: Task) -> int:
        """The operation that is a frozen step's next, or NONE."""
        if task.batch not in self.lasts or task.row.step < max(self._past.by_batch[task.batch]):
            return NONE
        return int(self.jobs["first"][self.rows["job"][self.lasts[task.batch]]])

    def _add_windows(self) -> None:
        """When each batch's first free step may start."""
        index, releases = self._index, []
        for first, (name, number) in zip(self.jobs["first"].tolist(), self.lasts, strict=True):
            if done := self._past.by_batch.get((name, number)):
                releases.append(self._follow(self.rows[first], done[max(done)]))
            else:
                releases.append(max(index.orders[name].release or 0, index.not_before(name) or 0))
        self.rows["release"][self.jobs["first"]] = np.maximum(releases, 0.0)

    def _follow(self, row: Any, task: Task) -> float:
        """Fill in what a frozen step asks of the next, and return when that may start."""
        route = task.route
        if route and route.max_wait is not None:
            row["latest"] = max(task.waits_from + route.max_wait, task.first_moment)
        if route and route.overlap > route.min_wait:
            row["least_end"] = task.last_moment
        return task.ready

    def _awaited(self) -> Iterator[tuple[int, Supply]]:
        """Operations, with the parts and materials that they wait for."""
        index = self._index
        for first, batch in zip(self.jobs["first"].tolist(), self.lasts, strict=True):
            for part in () if self._past.by_batch.get(batch) else index.parts.get(batch[0], ()):
                yield from ((first, supply) for supply in index.deliveries(part))
        for number, key in enumerate(self.keys if index.allocation.draws else ()):
            yield from ((number, draw.supply) for draw in index.draws(*key))

    def _add_lags(self) -> tuple[Ints, Ints]:
        rows, releases = self.rows, self.rows["release"].tolist()
        lags = [(number, number + 1) for number in np.flatnonzero(rows["is_last"] == 0).tolist()]
        for number, supply in self._awaited():
            if supply.batch not in self.lasts:
                releases[number] = max(releases[number], self._past.there_at(supply))
            # Only a circle waits for a later operation.
            elif self.lasts[supply.batch] < number:
                lags.append((self.lasts[supply.batch], number))
        rows["release"] = releases
        before, after = np.array(list(dict.fromkeys(lags)), np.int64).reshape(-1, 2).T
        return data.add_lags(rows, before, after)

    def add_modes(self, modes: Any, edges: Ints) -> None:
        """Fill in what follows from the modes, whose kinds begin at `edges`."""
        rows, free = self.rows, modes[: edges[-1]]
        rows["first_mode"], rows["last_mode"] = edges[rows["kind"]], edges[rows["kind"] + 1]
        limits_wait = np.isfinite(free["max_wait"]) | (free["blocks"] > 0)
        for column, applies in (("tied", limits_wait), ("holder", free["blocks"])):
            by_kind = np.bincount(free["kind"], applies, len(edges)) > 0
            earlier = np.flatnonzero(by_kind[rows["kind"]] & (rows["is_last"] == 0))
            rows[column][earlier + 1] = earlier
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
