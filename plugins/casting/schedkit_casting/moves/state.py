"""The arrays of the compiled search.

Each furnace's batches lie in order in one stretch of `batches`, behind a stand-in for its initial
state. A move writes what should replace a run of them into a draft, at the end of the same array,
so a rejected move has nothing to put back.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit.compiled import Floats, Walker, fields, record
from schedkit_casting.model import DAY
from schedkit_casting.plant import IDLE, OFF, ON, Line, Plant
from schedkit_casting.scales import Scales

Records = NDArray[Any]
Record = Any

LONGEST_CHAIN = 48
"""The most neighbours that one move may shift on either side."""
LONGEST_EDIT = 96
DRAFT_ROOM = LONGEST_EDIT + 2 * LONGEST_CHAIN + 8
FURNACE_SLOTS = 2048
SHORT_SLOTS = 256


# `cost` is the batch's production, set-up and idling, and holding its metal to the horizon.
# In a draft, after == ON asks to follow the batch before; otherwise `start` is the time wanted.
BATCH = fields("cost", "alloy after start end")
# The costs include production. `hours` is 0 where there is no recipe. `holding` is that of an
# hour's metal for a day.
RECIPE = fields("rate holding on_cost idle_cost off_cost", "hours on_hours idle_hours off_hours")
# Its batches are `first` up to `stop`. `recipes` and `clock` are its offsets in those arrays.
FURNACE = fields("idle_cost", "first stop best_stop changed recipes clock free_since ready state")
# Items `head` up to `tail` replace the batches `first` up to `stop`. `reach` glued neighbours
# follow them, by `give` hours in all. `next_after` overrides the link of the next batch kept.
DRAFT = fields("give", "furnace first stop head tail reach next_after")
# A tonne short costs `short_cost` a day, which includes taking back its holding. `owed` is what
# all its shortages cost now, with penalties. The move being priced books `first_day` to `last_day`.
ALLOY = fields("short_cost owed owed_change", "is_hard short_days first_day last_day")
# `change` is what the move adds to that day's output; `seen_on` a furnace that lately cast it then.
CELL = fields("stock change forgiven", "seen_on")
# How much of those arrays is in use, the hour that the move aims at, and what all alloys owe.
COUNTS = fields("owed", "drafts touched short_cells hour")


class State(NamedTuple):
    walker: Walker
    batches: Records
    best: Records
    furnaces: Records
    drafts: Records
    alloys: Records
    cells: Records
    """By alloy and then by day, like the walker's excess and weights."""
    counts: Record
    touched: NDArray[np.int32]
    """The alloys that the move being priced has booked."""
    short_cells: NDArray[np.int32]
    busy_furnaces: NDArray[np.int32]
    """Furnaces in proportion to their batches, to draw from."""
    recipes: Records
    """By kind of furnace, alloy, and whether the heel is the same alloy."""
    up_until: NDArray[np.int32]
    """By furnace and hour: the next hour of downtime, or the horizon."""
    up_again: NDArray[np.int32]
    """By furnace and hour: the end of that downtime."""
    days_held: Floats
    """Over the hours before this one, the sum of the midnights still to come."""
    days: int
    horizon: int
    span: int
    """The hours over which a batch is usually moved."""
    focus: float
    """The share of moves that start from a shortage."""
    speck: float
    """Tonnes that are only a rounding error."""


def new_state(plant: Plant, scales: Scales, walker: Walker) -> State:
    furnaces = np.zeros(len(plant.lines), FURNACE)
    recipes: dict[bytes, int] = {}
    clocks: dict[tuple[tuple[int, int], ...], int] = {}
    used = 0
    for furnace, line in zip(furnaces, plant.lines, strict=True):
        # Furnaces that are alike share their tables, which keeps them in the processor's cache.
        kind = recipes.setdefault(_recipes(plant, line).tobytes(), len(recipes))
        clock = clocks.setdefault(tuple(line.down), len(clocks))
        furnace["recipes"] = kind * 2 * len(plant.alloys)
        furnace["clock"] = clock * (plant.horizon + 1)
        furnace["first"] = furnace["stop"] = furnace["best_stop"] = used + 1
        for field in ("free_since", "ready", "state", "idle_cost"):
            furnace[field] = getattr(line, field)
        used += 2 + _most_batches(line, plant.horizon)
    batches = np.zeros(used + 2 * DRAFT_ROOM + 1, BATCH)
    for furnace, line in zip(furnaces, plant.lines, strict=True):
        opening = batches[furnace["first"] - 1]
        opening["alloy"], opening["start"], opening["end"] = line.heel, 0, line.free_since
    up_until, up_again = np.concatenate([_clock(down, plant.horizon) for down in clocks], axis=1)
    midnights = plant.days - np.arange(plant.horizon) // DAY
    return State(
        walker=walker,
        batches=batches,
        best=np.zeros(used, BATCH),
        furnaces=furnaces,
        drafts=np.zeros(2, DRAFT),
        alloys=_alloys(plant),
        cells=_cells(plant),
        counts=record(COUNTS),
        touched=np.zeros(len(plant.alloys), np.int32),
        short_cells=np.zeros(SHORT_SLOTS, np.int32),
        busy_furnaces=np.zeros(FURNACE_SLOTS, np.int32),
        recipes=np.frombuffer(b"".join(recipes), RECIPE).copy(),
        up_until=up_until,
        up_again=up_again,
        days_held=np.concatenate([[0.0], np.cumsum(midnights)]),
        days=plant.days,
        horizon=plant.horizon,
        span=max(2 * DAY, 6 * scales.batch_hours),
        focus=min(0.3, scales.batches / 4000),
        speck=1e-11 * scales.tonnes,
    )


def _most_batches(line: Line, horizon: int) -> int:
    lengths = (make.hours + min(s.hours for s in make.setups) for make in line.makes.values())
    return horizon // min(lengths, default=horizon + 1)


def _recipes(plant: Plant, line: Line) -> Records:
    rows = np.zeros(2 * len(plant.alloys), RECIPE)
    for alloy, make in line.makes.items():
        for same in (False, True):
            on, idle, off = (make.setup(after, same) for after in (ON, IDLE, OFF))
            rows[2 * alloy + same] = (
                *(make.rate, make.rate * plant.holding[alloy]),
                *(make.cost + on.cost, make.cost + idle.cost, make.cost + off.cost),
                *(make.hours, on.hours, idle.hours, off.hours),
            )
    return rows


def _clock(down: tuple[tuple[int, int], ...], horizon: int) -> NDArray[np.int32]:
    starts, ends = np.array([*down, (horizon, horizon + 1)]).T
    hours = np.arange(horizon + 1)
    period = np.searchsorted(ends, hours, side="right")
    return np.array([np.maximum(starts[period], hours), ends[period]], np.int32)


def _alloys(plant: Plant) -> Records:
    alloys = np.zeros(len(plant.alloys), ALLOY)
    alloys["is_hard"] = [late is None for late in plant.late]
    alloys["short_cost"] = np.add(plant.holding, [late or 0.0 for late in plant.late])
    alloys["last_day"] = -1
    return alloys


def _cells(plant: Plant) -> Records:
    cells = np.zeros(len(plant.alloys) * plant.days, CELL)
    cells["forgiven"] = np.ravel(plant.forgiven)
    return cells
