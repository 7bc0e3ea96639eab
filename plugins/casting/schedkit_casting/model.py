"""The tables of a foundry and of its plan."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, NonNegativeFloat, PositiveFloat

from schedkit import Column, Fault, Name, Row, Solution
from schedkit.timeline import Dated, Downtime, Shift, calendar_faults

DAY = 24
MOST_DAYS = 3660
MOST_FURNACES = 500
MOST_ALLOYS = 2000
MOST_DAYS_IN_ALL = 100_000
"""Of days × alloys, and of days × furnaces."""

After = Literal["off", "idle", "on"]
SETUP_KINDS = ("off", "idle_same", "idle_other", "on_same", "on_other")

_Hours = Annotated[int, Field(ge=0, le=DAY * MOST_DAYS)]
_FurnaceName = Annotated[Name, Column("The furnace.", refers_to="furnaces")]
_AnyFurnace = Annotated[
    Name | None,
    Field(alias="machine"),
    Column("The furnace. Empty means all.", refers_to="furnaces"),
]
_AlloyName = Annotated[Name, Column("The alloy.", refers_to="alloys")]


class Setup(NamedTuple):
    hours: int
    cost: float


class Alloy(Row):
    """What is cast."""

    key = ("alloy",)

    alloy: Annotated[Name, Column("The alloy's name.")]
    holding_cost: Annotated[
        NonNegativeFloat, Column("Paid on the stock at the end of each day.", "per t and day")
    ]
    initial_stock: Annotated[NonNegativeFloat, Column("In stock at hour 0.", "t")] = 0.0
    late_cost: Annotated[
        NonNegativeFloat | None,
        Column("Paid on any backlog. Left empty, no backlog is allowed.", "per t and day"),
    ] = None


class Furnace(Row):
    """Where it is cast."""

    key = ("furnace",)

    furnace: Annotated[Name, Column("The furnace's name.")]
    idle_cost: Annotated[NonNegativeFloat, Column("To keep it warm between batches.", "per h")]
    initial_state: Annotated[After, Column("Its state at hour 0.")] = "off"
    initial_alloy: Annotated[
        Name | None, Column("The heel in a furnace that starts idle or on.", refers_to="alloys")
    ] = None


class Recipe(Row):
    """How a furnace casts an alloy. Without a row it cannot."""

    key = ("furnace", "alloy")

    furnace: _FurnaceName
    alloy: _AlloyName
    rate: Annotated[PositiveFloat, Column("Metal cast in an hour.", "t/h")]
    batch_hours: Annotated[_Hours, Field(ge=1), Column("The length of every batch.", "h")]
    run_cost: Annotated[NonNegativeFloat, Column("The cost of casting.", "per h")]
    hours_from_off: Annotated[_Hours, Column("Set-up of a cold furnace.", "h")]
    hours_from_idle_same: Annotated[_Hours, Column("Set-up after idling with this alloy.", "h")]
    hours_from_idle_other: Annotated[_Hours, Column("Set-up after idling with another.", "h")]
    hours_from_on_same: Annotated[_Hours, Column("Set-up straight after this alloy.", "h")]
    hours_from_on_other: Annotated[_Hours, Column("Set-up straight after another.", "h")]
    cost_from_off: Annotated[NonNegativeFloat, Column("Set-up of a cold furnace.", "per set-up")]
    cost_from_idle_same: Annotated[
        NonNegativeFloat, Column("Set-up after idling with this alloy.", "per set-up")
    ]
    cost_from_idle_other: Annotated[
        NonNegativeFloat, Column("Set-up after idling with another.", "per set-up")
    ]
    cost_from_on_same: Annotated[
        NonNegativeFloat, Column("Set-up straight after this alloy.", "per set-up")
    ]
    cost_from_on_other: Annotated[
        NonNegativeFloat, Column("Set-up straight after another.", "per set-up")
    ]

    def setup(self, after: After, same_alloy: bool) -> Setup:
        """The set-up after that state, with a heel of this alloy or of another."""
        kind = "off" if after == "off" else f"{after}_{'same' if same_alloy else 'other'}"
        return Setup(getattr(self, f"hours_from_{kind}"), getattr(self, f"cost_from_{kind}"))


class Demand(Row):
    """What leaves stock at the end of a day. Rows for the same alloy and day add up."""

    alloy: _AlloyName
    day: Annotated[int, Column("The day it is due. If overdue, on day 1.", "day", moment=True)]
    quantity: Annotated[NonNegativeFloat, Column("How much is due.", "t")]


class FurnaceDowntime(Downtime):
    """When a furnace must be off."""

    lapses_with = ("furnace",)
    furnace: _AnyFurnace = None


class FurnaceShift(Shift):
    """When a furnace may work. One with shifts of its own ignores those for all."""

    lapses_with = ("furnace",)
    furnace: _AnyFurnace = None


class Foundry(Dated):
    """Furnaces cast alloys in whole batches on an hourly grid, against daily demand."""

    kind = "casting"

    days: Annotated[int, Field(ge=1, le=MOST_DAYS), Column("The length of the plan.", "days")]
    alloys: Annotated[tuple[Alloy, ...], Field(min_length=1)]
    furnaces: Annotated[tuple[Furnace, ...], Field(min_length=1)]
    recipes: tuple[Recipe, ...]
    demand: tuple[Demand, ...]
    downtime: tuple[FurnaceDowntime, ...] = ()
    shifts: tuple[FurnaceShift, ...] = ()

    @property
    def horizon(self) -> int:
        return DAY * self.days

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for table, most in (("alloys", MOST_ALLOYS), ("furnaces", MOST_FURNACES)):
            rows, most = len(getattr(self, table)), min(most, MOST_DAYS_IN_ALL // self.days)
            if rows > most:
                yield Fault(f"has {rows} rows; the limit for {self.days} days is {most}", table)
        for number, furnace in enumerate(self.furnaces, 1):
            if furnace.initial_state != "off" and furnace.initial_alloy is None:
                message = f"is missing: a furnace that starts {furnace.initial_state} has a heel"
                yield Fault(message, "furnaces", number, "initial_alloy")
        yield from calendar_faults(self.shifts, self.downtime, self.start_date, self.horizon)
        if self.demand and all(row.day > self.days for row in self.demand):
            message = f"day {self.demand[0].day} is past the horizon of {self.days} days"
            yield Fault(message + ", as all demand is" * (len(self.demand) > 1), "demand", 1, "day")


class Batch(Row):
    """A set-up and the batch that follows it."""

    listed_by = "furnace"

    furnace: _FurnaceName
    alloy: _AlloyName
    after: Annotated[After, Column("The furnace's state just before the set-up.")]
    setup_start: Annotated[float, Column("When the set-up starts.", "h", moment=True)]
    start: Annotated[float, Column("When casting starts.", "h", moment=True)]
    end: Annotated[float, Column("When casting ends.", "h", moment=True)]


class CastingPlan(Solution):
    """Every batch of every furnace."""

    batches: tuple[Batch, ...]
