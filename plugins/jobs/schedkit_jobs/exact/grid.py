"""Whole numbers for CP-SAT: times in ticks, and calendars up to some time."""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit_jobs.compile import Shop

_TICKS = (1, 2, 4, 10, 20, 60, 100, 300, 600, 1000, 3600)
_TICKS_PER_STEP, _MOST_TICKS = 100, 1e12
_PARTS = (1, 12, 60, 600, 3000)


class Grid(NamedTuple):
    """The units of a model, and how far it reaches."""

    ticks: float
    """In an hour."""
    parts: int
    """In one of a resource."""
    is_exact: bool
    known: float
    """Pauses and stops after this time are left out, which only allows more."""
    top: float
    """No operation need end later."""

    def of(self, hours: float) -> int:
        return round(max(min(hours, 4 * self.top), -4 * self.top) * self.ticks)


def grid_for(shop: Shop, last_end: float) -> Grid:
    """`last_end` is that of a good plan."""
    data, operations, modes = shop.data, shop.data.operations, shop.data.modes
    hours = np.array([own for own, _ in shop.each_mode()])
    columns = [
        (operations, "release latest least_end"),
        (data.promises, "due deadline"),
        (modes, "setup_time min_wait max_wait overlap"),
        (data.machines, "ready mounted clean_until clean_every clean_time"),
        (data.stretches, "opens closes lag"),
        (data.stops, "start end"),
        (data.changeovers, "time"),
        (data.fixed_holds, "start end"),
    ]
    limits = [shop.horizon if shop.has_horizon else 0.0, data.least_makespan]
    times = np.concatenate(
        [hours.ravel(), limits, *(rows[name] for rows, names in columns for name in names.split())]
    )
    times = times[np.isfinite(times)]
    exact = next((ticks for ticks in _TICKS if _is_whole(times * ticks)), None)
    typical = max(np.median(shop.shortest), 0.1 * shop.shortest.mean(), 1e-3)
    ticks = exact or 10.0 ** math.ceil(math.log10(_TICKS_PER_STEP / typical))
    amounts = np.append(data.holds["amount"], data.fixed_holds["amount"])
    parts = next((own for own in _PARTS if _is_whole(amounts * own)), None)
    is_exact, parts = bool(exact and parts), parts or _PARTS[-1]
    if shop.has_horizon:
        return Grid(ticks, parts, is_exact, math.inf, shop.horizon)
    known = min(1.5 * last_end, shop.horizon) if shop.horizon < math.inf else math.inf
    opens = max(
        known if known < math.inf else 0.0,
        shop.until,
        operations["release"].max(),
        data.fixed_holds["end"].max(initial=0.0),
        data.machines["mounted"].max(),
    )
    longest = -shop.least(lambda own, _: -own)
    longest_gap = (
        modes["setup_time"].max()
        + data.changeovers["time"].max(initial=0.0)
        + modes["min_wait"].max()
        + modes["overlap"].max()
        + data.machines["clean_time"].max()
    )
    top = float(opens + longest.sum() + len(operations) * longest_gap + 1)
    if top * ticks > _MOST_TICKS:
        ticks, is_exact = _MOST_TICKS / top, False
    return Grid(ticks, parts, is_exact, known, top)


def _is_whole(numbers: Any) -> bool:
    return bool(np.abs(numbers - np.round(numbers)).max(initial=0.0) < 1e-7)


def calendar_of(shop: Shop, grid: Grid, machine: int) -> tuple[Any, Any, float]:
    """Its stretches, the last of which never closes; its stops; and until when they are true."""
    own = shop.data.machines[machine]
    calendar = shop.data.calendars[own["calendar"]]
    stretches = shop.data.stretches[calendar["first_stretch"] : calendar["last_stretch"]]
    stretches = stretches[stretches["opens"] <= grid.known].copy()
    true_until = min(stretches["closes"][-1], grid.known)
    stretches["closes"][-1] = math.inf
    stops = shop.data.stops[own["first_stop"] : own["last_stop"]]
    return stretches, stops[stops["end"] <= true_until - stretches["lag"][-1]], true_until
