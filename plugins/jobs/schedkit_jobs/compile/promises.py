"""Due times and deadlines, as promises: an order waits for its batches, and a sale for supplies."""

import math

import numpy as np

from schedkit.compiled import Ints
from schedkit_jobs import data
from schedkit_jobs.compile.operations import Operations
from schedkit_jobs.reading import Reading


class Promises:
    """The `rows` of `Data.promises`. Fills in what they ask of the operations."""

    def __init__(self, past: Reading, operations: Operations) -> None:
        index, lasts = past.index, operations.lasts
        self.names: list[str] = []
        """By promise, its order."""
        self.fixed_cost = self.least_makespan = 0.0
        rows, members = [], list[int]()
        for name in (*index.steps, *index.allocation.sales):
            order, supplies = index.orders[name], index.deliveries(name)
            known = [past.there_at(one) for one in supplies if one.batch not in lasts]
            self.least_makespan = max([self.least_makespan, *known])
            if order.due is None and order.deadline is None:
                continue
            due, rate = math.inf, 0.0
            if order.due is not None:
                due, rate = max([order.due, *known]), index.problem.late_rate_of(order)
                self.fixed_cost += rate * (due - order.due)
            arrives = max(
                (past.there_at(one) for one in supplies if not one.batch), default=-math.inf
            )
            deadline, first = math.inf if order.deadline is None else order.deadline, len(members)
            members += [lasts[one.batch] for one in supplies if one.batch and one.batch in lasts]
            rows.append((due, rate, deadline, arrives, first, len(members)))
            self.names.append(name)
        self.rows, self.members = np.array(rows, data.PROMISE), np.array(members, np.int64)
        self.shares = self._share_out(operations)

    def _share_out(self, operations: Operations) -> Ints:
        rows, members = operations.rows, self.members
        owners = data.owners(self.rows)
        sizes = np.bincount(owners)
        for column in ("due", "deadline"):
            rows[column] = math.inf
            np.minimum.at(rows[column], members, self.rows[column][owners])
        np.add.at(rows["late_rate"], members, self.rows["late_rate"][owners] / sizes[owners])
        is_shared = (np.bincount(members, sizes[owners], len(rows)) > 1)[members]
        rows["first_share"], rows["last_share"] = data.ranges(members[is_shared], len(rows))
        return owners[is_shared][np.argsort(members[is_shared], kind="stable")]
