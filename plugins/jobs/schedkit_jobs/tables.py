"""The rows of an order book with routes."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from schedkit import Column, Name, Row

Amount = NonNegativeFloat | None
Step = Annotated[int, Field(ge=-(10**9), le=10**9)]
_ProductName = Annotated[Name, Column("The product.", refers_to="products")]

REMAINDER = 1e-9
"""Less than this share of a batch, a load or a claim is nothing."""
_LARGEST_COUNT = 1000


def begun(quantity: float, size: float | None) -> int:
    """How many batches or loads of that size a quantity takes."""
    return max(math.ceil(min(quantity / size, 1e18) - REMAINDER), 1) if size else 1


class Product(Row):
    key = ("product",)
    product: Annotated[Name, Column("Its name.")]
    batch_size: Annotated[
        PositiveFloat | None, Column("Orders are made in batches of at most this.", "units")
    ] = None
    initial_stock: Annotated[
        float, Column("On hand at hour 0, for sales and as a material.", "units")
    ] = 0.0
    lead_time: Annotated[Amount, Column("Until a purchase arrives, if it has no route.", "h")] = (
        None
    )


class Machine(Row):
    key = ("machine",)
    machine: Annotated[Name, Column("Its name.")]
    group: Annotated[Name | None, Column("A name by which other tables call several.")] = None
    efficiency: Annotated[PositiveFloat, Column("Multiplies its rates.")] = 1.0
    initial_product: Annotated[
        Name | None, Column("What it is set up for at hour 0.", refers_to="products")
    ] = None
    count: Annotated[
        Annotated[int, Field(ge=0, le=_LARGEST_COUNT)],
        Column("How many there are. Several are named as Press 1, Press 2."),
    ] = 1
    clean_every: Annotated[
        PositiveFloat | None, Column("All work ends within this of the last cleaning.", "h")
    ] = None
    clean_time: Annotated[NonNegativeFloat, Column("What a cleaning takes.", "h")] = 0.0
    clean_cost: Annotated[
        Amount, Column("What it costs. By default its hours at the run_cost.", "money")
    ] = None
    cleaned_at: Annotated[
        float, Column("When the last cleaning ended, which may be before hour 0.", "h", moment=True)
    ] = 0.0

    @classmethod
    def known_as(cls, cells: Mapping[str, Any], in_plan: bool) -> Iterable[str]:
        """A plan names single machines. Other tables may also name the row, or its group."""
        name, count = str(cells["machine"]).strip(), 1
        with suppress(TypeError, ValueError, OverflowError):
            count = min(int(float(cells.get("count", 1))), _LARGEST_COUNT)
        numbered = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
        return numbered if in_plan else [*numbered, name, str(cells.get("group") or name).strip()]

    @property
    def names(self) -> list[str]:
        """The machines that the row stands for."""
        return list(self.known_as(vars(self), in_plan=True))

    def cleaning_cost(self, hourly_cost: float) -> float:
        return self.clean_time * hourly_cost if self.clean_cost is None else self.clean_cost


class Resource(Row):
    """What machines share: a tool, a crew, operators, steam."""

    key = ("resource",)
    resource: Annotated[Name, Column("Its name.")]
    count: Annotated[PositiveInt, Column("How many may be held at once.")] = 1


class Route(Row):
    """One way to take one step. Rows of one product and step are alternatives."""

    key = ("product", "step", "machine")
    varies_in = ("tool",)
    product: _ProductName
    step: Annotated[Step, Column("Steps are taken in rising order.")] = 1
    machine: Annotated[
        Name, Column("A machine, or a group. A machine's own row wins.", draws_on="machines")
    ]
    hours: Annotated[
        NonNegativeFloat, Column("The time that any quantity takes, or each load.", "h")
    ] = 0.0
    rate: Annotated[
        PositiveFloat | None, Column("Adds the quantity over this to the hours.", "units per hour")
    ] = None
    run_cost: Annotated[
        Amount,
        Column("The cost of running. Give it in every row, or in none for 1.", "money per hour"),
    ] = None
    setup_time: Annotated[NonNegativeFloat, Column("After another product or step.", "h")] = 0.0
    setup_cost: Annotated[
        Amount, Column("What the set-up costs. By default its hours at the run_cost.", "money")
    ] = None
    tool: Annotated[Name | None, Column("Held from set-up to end.", refers_to="resources")] = None
    crew: Annotated[Name | None, Column("Held during the set-up.", refers_to="resources")] = None
    min_wait: Annotated[NonNegativeFloat, Column("The least wait after this step.", "h")] = 0.0
    max_wait: Annotated[Amount, Column("The longest wait before the next step.", "h")] = None
    load_size: Annotated[
        PositiveFloat | None, Column("The hours count once for each load of this.", "units")
    ] = None
    overlap: Annotated[
        NonNegativeFloat, Column("For how long the next step may run beside this one.", "h")
    ] = 0.0
    blocks: Annotated[
        bool, Column("Whether the batch waits in the machine until its next step starts.")
    ] = False

    @property
    def hourly_cost(self) -> float:
        return 1.0 if self.run_cost is None else self.run_cost

    def duration(self, quantity: float, efficiency: float) -> float:
        hours = self.hours * begun(quantity, self.load_size)
        return hours + (quantity / (self.rate * efficiency) if self.rate else 0.0)


class Need(Row):
    """An amount of a resource that a step holds. All rows that apply add up."""

    lapses_with = ("product", "machine")
    product: _ProductName
    step: Annotated[Step | None, Column("The step. Empty means all.")] = None
    machine: Annotated[
        Name | None, Column("A machine, or a group. Empty means all.", refers_to="machines")
    ] = None
    resource: Annotated[Name, Column("What is held.", refers_to="resources")]
    amount: Annotated[NonNegativeFloat, Column("How much of it.")] = 1.0
    during: Annotated[
        Literal["run", "setup", "both"], Column("When it is held, through pauses too.")
    ] = "run"


class Order(Row):
    key = ("order",)
    order: Annotated[Name, Column("Its number or name.")]
    product: _ProductName
    quantity: Annotated[NonNegativeFloat, Column("How much is ordered.", "units")] = 1.0
    release: Annotated[float | None, Column("When it may start.", "h", moment=True)] = None
    due: Annotated[
        float | None, Column("When it starts to cost late_rate.", "h", moment=True, closes=True)
    ] = None
    deadline: Annotated[
        float | None, Column("When it must be finished.", "h", moment=True, closes=True)
    ] = None
    late_rate: Annotated[Amount, Column("Overrides the setting.", "money per hour")] = None
    next_step: Annotated[Step | None, Column("The steps below this are done already.")] = None
    kind: Annotated[
        Literal["make", "stock", "sale"],
        Column("Made for a customer; made to supply others; or delivered from stock."),
    ] = "make"


class Link(Row):
    key = lapses_with = ("before", "after")
    before: Annotated[Name, Column("An order that must be finished first.", refers_to="orders")]
    after: Annotated[Name, Column("The order that waits for it.", refers_to="orders")]


class Material(Row):
    """What each batch of a product claims of another, in proportion to its own quantity."""

    lapses_with = ("product",)
    product: _ProductName
    step: Annotated[Step | None, Column("The step that needs it. By default the first.")] = None
    material: Annotated[Name, Column("What it is made from.", refers_to="products")]
    quantity: Annotated[NonNegativeFloat, Column("Of the material, for one unit of the product.")]


class Receipt(Row):
    """A delivery that is on its way."""

    lapses_with = ("product",)
    product: _ProductName
    arrives: Annotated[float, Column("From when it can be used.", "h", moment=True)]
    quantity: Annotated[NonNegativeFloat, Column("How much arrives.", "units")]
