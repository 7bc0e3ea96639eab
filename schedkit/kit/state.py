"""The kit's search state."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from schedkit.compiled import CompiledState, Floats, Ints, new_walker, record
from schedkit.core.calibration import Sample
from schedkit.core.errors import InputError
from schedkit.core.evaluation import S
from schedkit.kit import lanes as layout
from schedkit.kit.kernels import kernels_for
from schedkit.kit.lanes import Arrangement, Lanes, Limits, State
from schedkit.kit.moves import Kind
from schedkit.kit.named import named
from schedkit.kit.rows import Draft
from schedkit.kit.space import Space

_NAMES = [kind.name.lower() for kind in Kind]
# Items that a call may price, and moves for each item in the descent before the second sample.
_WORK_PER_CALL, _DESCENT = 400_000, 100
_SAMPLE, _LONGEST_DESCENT = 400, 20


class LaneState(CompiledState[S]):
    state: State

    def __init__(self, plugin: Any, problem: Any, space: Space) -> None:
        self._plugin, self._problem, self.space = plugin, problem, space
        self._kernels = kernels_for(space.price, space.by_lane)
        state = _empty_state(space, _shares(plugin, space))
        super().__init__(state, self._kernels.steps, _NAMES, max(space.size, 1), (1.0, 1.0))
        priced = space.size / max(space.width, 1) if space.by_lane else space.size
        self.moves_per_call = int(min(max(_WORK_PER_CALL / (priced + 1), 16), self.moves_per_call))
        if space.scales is None:
            space.scales = self._calibrated()
        self.temperatures, self.weights[:] = space.scales

    def encode(self, solution: S) -> float:
        space, lanes = self.space, self.state.lanes
        draft = space.mended(self._plugin.encode(self._problem, solution))
        for now in (lanes.now, lanes.best):
            for lane, items in enumerate([*draft.lanes, space.left_out(draft)]):
                now.order[lane, : len(items)], now.lengths[lane] = items, len(items)
                lanes.lane_of[items] = lane
            for row, name in zip([*now.choices, *now.amounts], space.table.columns, strict=False):
                row[:] = draft.values[name]
        lanes.totals[:] = 0.0
        for row, answer in zip(lanes.totals, space.priced(draft)[1], strict=False):
            row[:] = (*answer, 0.0) if math.isfinite(answer[0]) else (*[0.0] * len(answer), 1.0)
        self.excess[:] = lanes.totals[:, 1:].sum(axis=0)
        return float(lanes.totals[:, 0].sum())

    def current(self) -> S:
        return self._plan(self.state.lanes.now)

    def best(self) -> S:
        return self._plan(self.state.lanes.best)

    def reinsert(self, items: Sequence[int]) -> int:
        """Returns how many places were tried. Only `current` is right afterwards."""
        return self._kernels.reinsert(self.state, np.array(items, np.int64))

    def _plan(self, now: Arrangement) -> S:
        lanes = [
            row[:count].tolist() for row, count in zip(now.order, now.lengths[:-1], strict=False)
        ]
        rows = [*now.choices.tolist(), *now.amounts.tolist()]
        values = dict(zip(self.space.table.columns, rows, strict=False))
        plan: S = self._plugin.plan(self._problem, Draft(lanes, values))
        return plan

    def _calibrated(self) -> tuple[tuple[float, float], Floats]:
        """From moves round the first plan, and then round one that a descent has reached."""
        self.load(self._plugin.construct(self._problem, Random(0)), 0)
        sample = Sample()
        for calls in (min(_DESCENT * self.size // self.moves_per_call + 1, _LONGEST_DESCENT), 0):
            for _ in range(_SAMPLE):
                self.state.lanes.change[:] = 0.0
                self.walk(np.full(1, -math.inf))
                cost, *rules = self.state.lanes.change.tolist()
                sample.add(self.rank.cost, 0.0 if rules[-1] else cost, dict(enumerate(rules)))
            temperatures, penalty = sample.scales(self.rank.cost, self.size)
            self.weights[:] = [penalty / (sample.unit(at) or 1.0) for at in range(len(rules))]
            for _ in range(calls):
                self.walk(np.zeros(self.moves_per_call))
        self.outcomes()
        return temperatures, self.weights.copy()


def _shares(plugin: Any, space: Space) -> list[float]:
    useless = {"tails": space.width < 2, "choice": not space.options, "amount": not space.limits}
    shares = [0.0 if useless.get(n) else getattr(plugin.move_settings, n, 1.0) for n in _NAMES]
    if not any(shares):
        raise InputError("the settings leave no kind of move")
    return shares


def _empty_state(space: Space, shares: list[float]) -> State:
    size, width, columns = space.size, space.width + 1, len(space.plugin.rules) + 2
    walker = new_walker(shares, np.ones(columns - 1))
    now, best = (
        Arrangement(
            np.zeros((width, size), np.int64),
            np.zeros(width, np.int64),
            np.zeros((len(space.options), size), np.int64),
            np.zeros((len(space.limits), size)),
        )
        for _ in range(2)
    )
    lanes = Lanes(
        walker,
        _limits(space),
        now,
        best,
        lane_of=np.zeros(size, np.int64),
        totals=np.zeros((width, columns)),
        trials=np.zeros((2, columns)),
        change=np.zeros(columns),
        pending=record(layout.PENDING),
        touched=np.zeros(2, np.int64),
        old_order=np.zeros((2, size), np.int64),
        old_count=np.zeros(2, np.int64),
        edits=np.zeros(layout.MOST_EDITS, layout.EDIT),
        spare=np.zeros(size, np.int64),
    )
    rows = [*now.choices, *now.amounts, *np.zeros((len(space.table.outputs), size))]
    return State(
        walker, lanes, space.data, named(dict(zip(space.table.columns, rows, strict=True)))
    )


def _limits(space: Space) -> Limits:
    optional = bool(space.plugin.optional)
    homes = [own + [space.width] * optional for own in space.homes]
    allowed = np.zeros((space.size, space.width + 1), bool)
    for row, own in zip(allowed, homes, strict=True):
        row[[*own, space.width]] = True
    ranges = np.array(list(space.limits.values()), float).reshape(len(space.limits), space.size, 2)
    return Limits(
        *_packed(homes),
        allowed,
        *_packed([own for column in space.options.values() for own in column]),
        low=ranges[..., 0].copy(),
        high=ranges[..., 1].copy(),
        whole=np.array([space.whole[name] for name in space.limits], bool),
        by_lane=space.by_lane,
        optional=optional,
    )


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    firsts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return firsts, np.array([value for own in lists for value in own], np.int64)
