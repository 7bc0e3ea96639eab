"""Numbers the batches of an order in the order in which they start, where nothing else differs."""

from collections import defaultdict
from collections.abc import Hashable

from schedkit_jobs.allocation import Batch, Use
from schedkit_jobs.index import InstanceIndex
from schedkit_jobs.model import JobsPlan


def in_turn(index: InstanceIndex, plan: JobsPlan) -> JobsPlan:
    """Batches trade numbers if quantity, supplies and users are the same, and none is frozen."""
    starts: dict[Batch, float] = {}
    for row in sorted(plan.operations, key=lambda row: row.start):
        if len(index.batches.get(row.order, ())) > 1:
            starts.setdefault((row.order, row.batch), row.start)
    for row in index.problem.frozen.plan.operations if index.problem.frozen else ():
        starts.pop((row.order, row.batch), None)
    users = defaultdict[Batch | None, list[tuple[Use, float]]](list)
    for use, draws in index.allocation.draws.items():
        for supply, quantity in draws:
            users[supply.batch].append((use, quantity))
    alike = defaultdict[Hashable, list[Batch]](list)
    for batch in starts:
        supplies = (tuple(index.draws(*batch, step)) for step in index.steps[batch[0]])
        alike[batch[0], index.quantity(*batch), tuple(users[batch]), *supplies].append(batch)
    numbers = {
        old: new[1]
        for own in alike.values()
        for old, new in zip(own, sorted(own), strict=True)
        if old != new
    }
    rows = (
        row.model_copy(update={"batch": new})
        if (new := numbers.get((row.order, row.batch)))
        else row
        for row in plan.operations
    )
    return JobsPlan(operations=tuple(rows)) if numbers else plan
