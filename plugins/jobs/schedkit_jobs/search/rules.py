"""Dispatch rules, and the campaigns that they plan as one.

Urgency is `worth` - `per_slack` × slack - `per_setup` × set-up. With the right terms that is the
earliest due date, or the logarithm of the apparent tardiness cost with set-ups.
"""

from typing import NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NONE
from schedkit_jobs.search.scales import scales_of


class Terms(NamedTuple):
    """What can be varied in a rule. With the defaults it is the plain earliest due date."""

    foresight: float = 0.0
    """For the apparent tardiness cost: slack of so many operations divides urgency by e."""
    batching: float = 0.0
    """A typical set-up divides it by e to this power, or counts as so many operations of slack."""
    thrift: float = 0.0
    """When an operation chooses among machines: how much costs count beside an early end."""
    reach: float = 0.0
    """How far a campaign reaches ahead, as a share of the time up to it: slack builds up so."""
    bulk: float = 0.0
    """By how much each hour of its jobs shortens that reach."""


class Rule(NamedTuple):
    """A rule as compiled code reads it. The arrays are by operation."""

    worth: Floats
    wished: Floats
    per_slack: float
    per_setup: float
    thrift: float
    follower: Ints
    """The operation of the same kind that comes next in its campaign, or NONE."""
    spans: Floats
    """About how long it takes on the clock."""


def rule_of(shop: Shop, terms: Terms) -> Rule:
    rows, scales = shop.data.operations, scales_of(shop)
    spans, wished = shop.shortest * scales.span / scales.hours, rows["wished"].copy()
    follower = _campaigns(shop, terms, wished, spans)
    per_setup = terms.batching / scales.setup_effort if scales.setup_effort else 0.0
    if not terms.foresight:
        return Rule(-wished / scales.span, wished, 0.0, per_setup, terms.thrift, follower, spans)
    rates = np.maximum(rows["late_rate"], 0.1 * scales.hour_price)
    rates[np.isfinite(rows["deadline"])] = 10 * rates.max(initial=0.0)
    listed = rates.tolist()
    for earlier, later in reversed(shop.lags):
        listed[earlier] = max(listed[earlier], listed[later])
    worth = np.log(listed / np.bincount(rows["job"], shop.shortest)[rows["job"]])
    per_slack = 1 / (terms.foresight * scales.span)
    return Rule(worth, wished, per_slack, per_setup, terms.thrift, follower, spans)


def _campaigns(shop: Shop, terms: Terms, wished: Floats, spans: Floats) -> Ints:
    """Each operation's follower. A leader is then `wished` early enough for all that follow."""
    jobs, follower, lags = shop.data.jobs.tolist(), [NONE] * len(spans), spans.tolist()
    starts, hours = wished.tolist(), spans.tolist()
    for leader, job in reversed(_pairs(shop, terms, spans)):
        (first, last), offset = jobs[leader], jobs[job][0] - jobs[leader][0]
        for number in reversed(range(first, last)):
            follower[number] = number + offset
            starts[number] = min(starts[number], starts[number + offset] - hours[number])
            if number + 1 < last:
                # From its start to when the next machine can take the campaign without a break.
                lags[number] += max(lags[number + offset] - hours[number + 1], 0.0)
                starts[number] = min(starts[number], starts[number + 1] - lags[number])
    wished[:] = starts
    return np.array(follower, np.int64)


def _pairs(shop: Shop, terms: Terms, spans: Floats) -> list[tuple[int, int]]:
    """Each job that joins a campaign, after the job that it follows."""
    rows, jobs = shop.data.operations, shop.data.jobs
    heads = rows[jobs["first"]]
    # Jobs with links could wait for each other in a circle.
    is_free = ~np.isin(np.arange(len(jobs)), shop.links) & (terms.reach > 0)
    order = np.lexsort((heads["wished"], heads["kind"]))
    listed, lengths = heads[["kind", "wished", "release"]].tolist(), np.bincount(rows["job"], spans)
    leading, opens, closes, before, pairs = NONE, 0.0, 0.0, NONE, []
    for job in order[is_free[order]].tolist():
        kind, wished, release = listed[job]
        closes -= terms.bulk * lengths[job]
        if kind == leading and wished <= closes and release <= opens:
            pairs.append((before, job))
        else:
            leading, opens = kind, max(wished, release, shop.until)
            closes = opens + terms.reach * (opens - shop.until) - terms.bulk * lengths[job]
        before = job
    return pairs
