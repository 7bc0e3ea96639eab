"""The search kernel: every kind of move, and how often each regime draws it."""

from enum import IntEnum

from schedkit.compiled import NO_MOVE, Orders, kernel, lean, take_steps
from schedkit_lssp.moves import relot, reshape, segments
from schedkit_lssp.moves.journal import commit, conclude, has_spares, save, undo
from schedkit_lssp.moves.layout import NOWHERE, State


class Kind(IntEnum):
    RELOT = 0
    CHANGE_MACHINE = 1
    EJECT = 2
    EXCHANGE = 3
    RESIZE = 4
    PASS_ON = 5
    DELAY = 6
    REORDER = 7
    RELOCATE = 8
    SWAP = 9
    MERGE = 10
    ADD = 11
    DROP = 12
    CHANGE_PRODUCT = 13
    PAUSE = 14
    SPLICE = 15
    BRIDGE = 16


@kernel
def steps(state: State, orders: Orders) -> None:
    take_steps(state, orders, _propose, commit, undo, save)


@lean
def _propose(state: State, kind: int, limit: float) -> float:
    state.pending.victim, state.pending.allowance = NOWHERE, limit
    if state.pending.live == 0:
        kind = Kind.ADD.value
    if not has_spares(state):
        kind = Kind.MERGE.value
    if not _try(state, kind):
        return NO_MOVE
    if state.shop.has_forbidden:
        segments.bridge_forbidden(state)
    return conclude(state)


@lean
def _try(state: State, kind: int) -> bool:
    if kind == Kind.RELOT:
        return relot.relot(state)
    if kind == Kind.CHANGE_MACHINE:
        return relot.change_machine(state)
    if kind == Kind.EJECT:
        return relot.eject(state)
    if kind == Kind.EXCHANGE:
        return relot.exchange(state)
    if kind == Kind.RESIZE:
        return reshape.resize(state)
    if kind == Kind.PASS_ON:
        return reshape.pass_on(state)
    if kind == Kind.DELAY:
        return reshape.delay(state)
    if kind == Kind.REORDER:
        return reshape.reorder(state)
    if kind == Kind.RELOCATE:
        return reshape.relocate(state)
    if kind == Kind.SWAP:
        return reshape.swap(state)
    if kind == Kind.MERGE:
        return reshape.merge(state)
    if kind == Kind.ADD:
        return reshape.add(state)
    if kind == Kind.DROP:
        return reshape.drop(state)
    if kind == Kind.CHANGE_PRODUCT:
        return reshape.change_product(state)
    if kind == Kind.SPLICE:
        return segments.splice(state)
    if kind == Kind.BRIDGE:
        return segments.bridge(state)
    return reshape.pause(state)
