"""The kernels of the search over machine queues."""

from typing import Any

from schedkit.compiled import (
    NO_MOVE,
    Ints,
    Orders,
    borrow,
    chance,
    kernel,
    lean,
    take_steps,
)
from schedkit_jobs.data import NOISE
from schedkit_jobs.search import journal, whole
from schedkit_jobs.search.kinds import Kind
from schedkit_jobs.search.queues import moves
from schedkit_jobs.search.queues.blocking import reinsert
from schedkit_jobs.search.queues.picks import any_operation
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.schedule import is_operation
from schedkit_jobs.search.settle import settle

# How far an estimate may err on the high side, as a share of what a typical move changes.
_MARGIN = 0.03
_EARLINESS = 0.01  # of the price of an hour
_WAITS_FOR_A_GAP = 0.7
_KEEPS_CLEANINGS = 0.5
# Keys and duals are worked out again, and the window moves on, once so many nodes were touched.
_STALE = 0.5


@kernel
def steps(queues: Queues, orders: Orders) -> None:
    take_steps(queues, orders, _propose, _commit, _undo, _save)


@kernel
def load(whole_state: Queues, sequence: Ints, times: Any, pull: bool) -> None:
    """As `whole.load`. The plan is the best one too afterwards."""
    queues = borrow(whole_state)
    whole.load(queues.schedule, sequence, times, pull)
    whole.sum_duals(queues.schedule)
    queues.schedule.tally.patience, queues.window.unsaved = queues.patience, 0
    for number in range(len(queues.best)):
        whole.read_times(queues.schedule, number, queues.best)
        queues.is_unsaved[number] = 0


@kernel
def read(whole_state: Queues, times: Any) -> None:
    for number in range(len(times)):
        whole.read_times(borrow(whole_state).schedule, number, times)


@lean
def _propose(queues: Queues, kind: int, limit: float) -> float:
    schedule = queues.schedule
    if queues.scales.cleaning_effort > 0:
        schedule.tally.keeps_cleanings = chance(queues.walker, _KEEPS_CLEANINGS)
    if len(queues.best) == 0 or not _edit(queues, kind):
        return NO_MOVE
    schedule.tally.fills_gaps = chance(queues.walker, _WAITS_FOR_A_GAP)
    delta = settle(schedule, limit + _MARGIN * queues.scales.move)
    if -NOISE < delta <= limit:
        # Among plans of one cost, this steers towards those that work earlier.
        hours = 0.0
        for entry in range(schedule.tally.journaled):
            if is_operation(schedule, schedule.journal[entry]):
                hours += schedule.nodes[schedule.journal[entry]].end - schedule.copies[entry].end
        if delta + _EARLINESS * queues.scales.hour_price * hours > limit:
            return NO_MOVE
    return delta


@lean
def _edit(queues: Queues, kind: int) -> bool:
    if kind == Kind.CRITICAL:
        return moves.critical(queues)
    number = any_operation(queues)
    if kind in (Kind.SHIFT.value, Kind.SHIFT_BLOCK.value):
        return moves.shift(queues, number, kind == Kind.SHIFT_BLOCK)
    if kind in (Kind.SWAP.value, Kind.SWAP_BLOCKS.value):
        return moves.swap(queues, number, kind == Kind.SWAP_BLOCKS)
    if kind == Kind.RELOCATE:
        return moves.relocate(queues, number)
    if kind == Kind.RELOCATE_BLOCK:
        return moves.relocate_block(queues, number)
    if kind == Kind.SPLICE:
        return moves.splice(queues, number)
    if kind == Kind.JOIN:
        return moves.join(queues, number)
    if kind == Kind.FOLLOW:
        return moves.follow(queues, number)
    if kind == Kind.ORDER:
        return moves.order(queues, number)
    if kind == Kind.CLEAN:
        return moves.clean(queues, number)
    if kind == Kind.REINSERT:
        return reinsert(queues, number)
    return moves.refresh(queues, number)


@lean
def _commit(queues: Queues) -> None:
    schedule, window, count = queues.schedule, queues.window, len(queues.best)
    for entry in range(schedule.tally.journaled):
        number = schedule.journal[entry]
        if number < count and not queues.is_unsaved[number]:
            queues.is_unsaved[number], queues.unsaved[window.unsaved] = 1, number
            window.unsaved += 1
    window.ranked_at += schedule.tally.journaled
    journal.commit(schedule)
    if window.ranked_at > _STALE * count:
        window.ranked_at = 0
        whole.rank(schedule)
        whole.sum_duals(schedule)
        last = count - window.width
        window.first = 0 if window.first == last else min(window.first + window.width // 2, last)


@lean
def _undo(queues: Queues) -> None:
    journal.undo(queues.schedule)


@lean
def _save(queues: Queues) -> None:
    for entry in range(queues.window.unsaved):
        whole.read_times(queues.schedule, queues.unsaved[entry], queues.best)
        queues.is_unsaved[queues.unsaved[entry]] = 0
    queues.window.unsaved = 0
