"""The tables of a multipurpose plant and of its design."""

import warnings
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, PrivateAttr

from schedkit import Column, Fault, InputWarning, Name, Problem, Row, Solution
from schedkit_batchdesign.shared import Product, Window, holding_windows

ProductName = Annotated[Name, Column("The product.", refers_to="products")]
TypeName = Annotated[Name, Column("The type of unit.", refers_to="unit_types")]
Step = Annotated[int, Column("The task's place in its product's route, lowest first.")]


class UnitType(Row):
    key = ("type",)

    type: Annotated[Name, Column("The name of a type of unit.")]
    cost_factor: Annotated[NonNegativeFloat, Column("The price of a unit of volume 1.", "money")]
    cost_exponent: Annotated[
        float, Field(gt=0, le=3), Column("The price grows with the volume to this power.")
    ]
    max_units: Annotated[PositiveInt, Column("The most units of this type.")]


class Task(Row):
    key = ("product", "step")

    product: ProductName
    step: Step
    type: TypeName
    time: Annotated[NonNegativeFloat, Column("Processing time, without transfers.", "h")]
    size_factor: Annotated[PositiveFloat, Column("Volume needed per amount of product.", "L/kg")]


class Cleanup(Row):
    key = ("type", "from_product", "to_product")

    type: TypeName
    from_product: Annotated[Name, Column("The product that leaves.", refers_to="products")]
    to_product: Annotated[Name, Column("The product that comes next.", refers_to="products")]
    time: Annotated[NonNegativeFloat, Column("How long the unit must stand empty.", "h")]


class Multipurpose(Problem):
    """Choose a plant's units and a zero-wait cycle that makes one batch of every product."""

    kind = "multipurpose"

    horizon: Annotated[PositiveFloat, Column("The time in which to meet the demand.", "h")]
    min_fill: Annotated[
        float, Field(ge=0, le=1), Column("The least share of a unit that a load must fill.")
    ]
    transfer_time: Annotated[NonNegativeFloat, Column("To fill or empty a unit.", "h")] = 0.0
    unit_types: Annotated[tuple[UnitType, ...], Field(min_length=1)]
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    tasks: Annotated[tuple[Task, ...], Field(min_length=1)]
    cleanups: tuple[Cleanup, ...] = ()

    _held_cycle: float | None = PrivateAttr(default=None)

    @property
    def held_cycle(self) -> float | None:
        """The cycle time that plans must have, while `swann` tries it."""
        return self._held_cycle

    def with_cycle(self, cycle_time: float) -> Self:
        copy = self.model_copy()
        copy._held_cycle = cycle_time
        return copy

    def windows(self) -> dict[Task, Window]:
        """When each task holds its units, counted from its product's start, route by route."""
        routes: dict[str, list[Task]] = {row.product: [] for row in self.products}
        for task in sorted(self.tasks, key=lambda task: task.step):
            routes[task.product].append(task)
        windows: dict[Task, Window] = {}
        for route in routes.values():
            times, transfers = [task.time for task in route], [self.transfer_time] * len(route)
            held = holding_windows(times, transfers, self.transfer_time)
            windows.update(zip(route, held, strict=True))
        return windows

    def cleanup_times(self) -> dict[tuple[str, str, str], float]:
        """By type, the product that leaves and the one that comes. A missing key means zero."""
        return {(row.type, row.from_product, row.to_product): row.time for row in self.cleanups}

    def faults(self) -> Iterator[Fault]:
        routed = {task.product for task in self.tasks}
        for number, row in enumerate(self.products, 1):
            if row.product not in routed:
                message = f"{row.product!r} has no rows in table tasks"
                yield Fault(message, "products", number, "product")
        for number, task in enumerate(self.tasks, 1):
            if task.time == self.transfer_time == 0:
                message = "must be greater than 0 unless transfers take time"
                yield Fault(message, "tasks", number, "time")
        longest = max(self.tasks, key=lambda task: task.time)
        if (hours := longest.time + 2 * self.transfer_time) > self.horizon:
            # No rule ties the cycle to the horizon, but such a design is of no use to anyone.
            advice = (
                f"The horizon of {self.horizon:g} h is too short for even one cycle: "
                f"{longest.product} step {longest.step} holds its {longest.type} for {hours:g} h."
            )
            warnings.warn(advice, InputWarning, stacklevel=1)


class Unit(Row):
    key = ("unit",)

    unit: Annotated[Name, Column("The unit's name.")]
    type: TypeName
    volume: Annotated[float, Column("The unit's size.", "L")]


class Start(Row):
    key = ("product",)

    product: ProductName
    start: Annotated[float, Column("When in the cycle its first step begins to fill.", "h")]


class Load(Row):
    key = ("product", "step", "unit")

    product: ProductName
    step: Step
    unit: Annotated[Name, Column("A unit of this plan.")]
    volume: Annotated[float, Column("The part of the task that this unit takes.", "L")]


class MultipurposePlan(Solution):
    """The units, and one cycle of work on them."""

    cycle_time: Annotated[float, Column("The time after which the schedule repeats.", "h")]
    units: tuple[Unit, ...] = ()
    starts: tuple[Start, ...] = ()
    loads: tuple[Load, ...] = ()
