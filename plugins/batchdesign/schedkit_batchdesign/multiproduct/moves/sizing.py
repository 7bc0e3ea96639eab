"""Moves on the equipment. Each sets wished volumes in `state.next`; the batches follow."""

import math

from schedkit.compiled import Floats, below, inner, uniform
from schedkit_batchdesign.multiproduct.moves.state import LONG, MIXED, Data, Sizing, State
from schedkit_batchdesign.multiproduct.plant import SLACK

_COARSEST_STEP = 0.7
# Enough to push a full unit over into one more batch.
_NUDGE = 1 - 100 * SLACK


@inner
def copy_sizing(source: Sizing, target: Sizing) -> None:
    for product in range(len(source.batches)):
        target.batches[product] = source.batches[product]
    for stage in range(len(source.volumes)):
        target.volumes[stage] = source.volumes[stage]
        target.units[stage] = source.units[stage]


@inner
def _on_offer(data: Data, stage: int, volume: float) -> float:
    volume = min(max(volume, data.smallest[stage]), data.largest[stage])
    if not data.is_listed[stage]:
        return volume
    at = 0
    while data.listed[stage, at] < volume * (1 - 2 * SLACK):
        at += 1
    return float(data.listed[stage, at])


@inner
def _factor(state: State) -> float:
    """A little above 1, or a lot: every order of magnitude is as likely."""
    finest = state.data.finest_step
    return math.exp(finest * (_COARSEST_STEP / finest) ** uniform(state.walker))


@inner
def shrink_stage(state: State, stage: int) -> None:
    data, volumes = state.data, state.next.volumes
    wished = volumes[stage] * _NUDGE
    if data.is_listed[stage]:
        at = 0
        while data.listed[stage, at + 1] < wished:
            at += 1
        wished = data.listed[stage, at]
    elif data.campaign == LONG or below(state.walker, 2):
        wished /= _factor(state)
    volumes[stage] = max(wished, data.smallest[stage])


@inner
def grow_stage(state: State, stage: int) -> None:
    volumes = state.next.volumes
    volumes[stage] = _on_offer(state.data, stage, volumes[stage] * _factor(state))


@inner
def enlarge_batches(state: State, product: int) -> None:
    """Make room for fewer, larger batches of a product, in every stage that lacks it."""
    data, volumes = state.data, state.next.volumes
    batches = state.now.batches[product] / _factor(state)
    if data.campaign != LONG:
        batches = float(math.floor(batches))
    batches = max(batches, data.fewest[product])
    for stage in range(len(volumes)):
        needed = _on_offer(data, stage, data.load[product, stage] / batches)
        volumes[stage] = max(volumes[stage], needed)


@inner
def scale_plant(state: State) -> None:
    volumes, factor = state.next.volumes, _factor(state)
    if below(state.walker, 2):
        factor = 1 / factor
    for stage in range(len(volumes)):
        volumes[stage] = _on_offer(state.data, stage, volumes[stage] * factor)


@inner
def change_units(state: State, stage: int) -> None:
    """One unit more or less, here and maybe elsewhere: bottlenecks come in groups."""
    units, walker = state.next.units, state.walker
    step = 2 * below(walker, 2) - 1
    for _ in range(1 + below(walker, 3)):
        units[stage] = min(max(units[stage] + step, 1.0), state.data.most_units[stage])
        stage = below(walker, len(units))
        if below(walker, 4) == 0:
            step = -step


@inner
def _batches_needed(data: Data, volumes: Floats, product: int) -> float:
    most = 0.0
    for stage in range(len(volumes)):
        most = max(most, data.load[product, stage] / volumes[stage])
    if data.campaign != LONG:
        most = -((-most * (1 - SLACK)) // 1.0)
    return float(max(most, data.fewest[product]))


@inner
def follow_volumes(state: State) -> None:
    """Give each product the batches that the wished volumes take."""
    data = state.data
    for product in range(len(data.fewest)):
        needed = _batches_needed(data, state.next.volumes, product)
        # A mixed order may hold more batches than it needs, to flush between two others.
        flushes = data.campaign == MIXED and needed < state.now.batches[product]
        if not (flushes and needed == _batches_needed(data, state.now.volumes, product)):
            state.next.batches[product] = needed


@inner
def fill_horizon(state: State) -> None:
    """Scale long campaigns to end at the horizon, as far as limits and listed sizes let them."""
    data, sizing, cycles, floors = state.data, state.next, state.cycles, state.floors
    batches, hours = sizing.batches, 0.0
    for product in range(len(batches)):
        cycles[product], floors[product] = 0.0, data.fewest[product]
        for stage in range(len(sizing.units)):
            cycles[product] = max(cycles[product], data.held[product, stage] / sizing.units[stage])
            if data.is_listed[stage]:
                floor = data.load[product, stage] / sizing.volumes[stage]
                floors[product] = max(floors[product], floor)
        hours += cycles[product] * batches[product]
    horizon = data.horizon * (1 - SLACK / 100)
    scale = horizon / hours
    for _ in range(len(batches)):
        hours, free = 0.0, 0.0
        for product in range(len(batches)):
            batches[product] = max(floors[product], scale * batches[product])
            hours += cycles[product] * batches[product]
            if batches[product] > floors[product]:
                free += cycles[product] * batches[product]
        if free == 0 or hours <= data.horizon:
            break
        scale = 1 - (hours - horizon) / free
    state.totals.next_hours = hours


@inner
def fit_volumes(state: State) -> float:
    """Cut the volumes to what the batches need, and return the plant's cost."""
    data, sizing = state.data, state.next
    cost = 0.0
    for stage in range(len(sizing.volumes)):
        needed = 0.0
        for product in range(len(sizing.batches)):
            needed = max(needed, data.load[product, stage] / sizing.batches[product])
        sizing.volumes[stage] = _on_offer(data, stage, needed)
        price = data.cost_factor[stage] * sizing.volumes[stage] ** data.cost_exponent[stage]
        cost += sizing.units[stage] * price
    return cost
