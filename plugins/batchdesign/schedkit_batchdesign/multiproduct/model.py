"""The tables of a multiproduct plant, and of its design."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from schedkit import Column, Fault, Name, Problem, Row, Solution
from schedkit_batchdesign.shared import Product

StageName = Annotated[Name, Column("A stage of the plant.", refers_to="stages")]
ProductName = Annotated[Name, Column("A product of the plant.", refers_to="products")]
# A fraction where a whole number belongs is for the checker to report, not for the reader.
Count = int | float


class Stage(Row):
    key = ("stage",)

    stage: Annotated[Name, Column("The stage's name. Batches pass the stages in this order.")]
    cost_factor: Annotated[
        NonNegativeFloat, Column("A unit costs cost_factor × volume ^ cost_exponent.", "$")
    ]
    cost_exponent: Annotated[float, Field(gt=0, le=4), Column("Usually about 0.6.")]
    min_volume: Annotated[NonNegativeFloat | None, Column("The smallest unit on offer.", "L")] = (
        None
    )
    max_volume: Annotated[PositiveFloat | None, Column("The largest unit on offer.", "L")] = None
    max_units: Annotated[
        int,
        Field(ge=1, le=1000),
        Column("Units that may work out of phase. Above 1 for long campaigns only."),
    ] = 1

    def allows(self, volume: float) -> bool:
        return (self.min_volume or 0.0) <= volume <= (self.max_volume or volume)


class Task(Row):
    key = ("product", "stage")

    product: ProductName
    stage: StageName
    time: Annotated[NonNegativeFloat, Column("Processing time of one batch.", "h")]
    size_factor: Annotated[NonNegativeFloat, Column("Volume needed per kg of batch.", "L/kg")]
    transfer_time: Annotated[
        NonNegativeFloat | None, Column("Time to empty this stage, if not the setting's.", "h")
    ] = None


class Cleanup(Row):
    key = ("stage", "from_product", "to_product")

    stage: StageName
    from_product: Annotated[Name, Column("The batch before.", refers_to="products")]
    to_product: Annotated[Name, Column("The batch after.", refers_to="products")]
    time: Annotated[NonNegativeFloat, Column("Time to clean the unit between them.", "h")]


class Size(Row):
    key = ("stage", "volume")

    stage: StageName
    volume: Annotated[PositiveFloat, Column("A volume on offer. The stage must take one.", "L")]


class Multiproduct(Problem):
    """Size a plant in which every product passes all stages in the same order, with zero wait."""

    kind = "multiproduct"

    horizon: Annotated[PositiveFloat, Column("The time in which to meet all demand.", "h")]
    campaign: Annotated[
        Literal["single", "mixed", "long"],
        Column("single: one campaign per product; mixed: any order; long: changeovers ignored."),
    ]
    transfer_time: Annotated[NonNegativeFloat, Column("Time to fill or empty a unit.", "h")] = 0.0
    stages: Annotated[tuple[Stage, ...], Field(min_length=1)]
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    tasks: Annotated[tuple[Task, ...], Field(min_length=1)]
    cleanups: tuple[Cleanup, ...] = ()
    sizes: tuple[Size, ...] = ()

    def faults(self) -> Iterator[Fault]:
        yield from self._task_faults()
        yield from self._stage_faults()
        cleanups = (number for number, row in enumerate(self.cleanups, 1) if row.time)
        if self.campaign == "long" and (first := next(cleanups, None)):
            message = "long campaigns have no clean-ups; remove them, or choose single or mixed"
            yield Fault(message, "cleanups", first, "time")

    def _task_faults(self) -> Iterator[Fault]:
        tasks = {(task.product, task.stage): task for task in self.tasks}
        for number, product in enumerate(self.products, 1):
            name = product.product
            missing = [row.stage for row in self.stages if (name, row.stage) not in tasks]
            if missing:
                message = f"{name!r} has no row in table tasks for {', '.join(map(repr, missing))}"
                yield Fault(message, "products", number, "product")
                continue
            for column in ("time", "size_factor"):
                if not any(getattr(tasks[name, row.stage], column) for row in self.stages):
                    message = f"{name!r} needs a task whose {column} is above 0"
                    yield Fault(message, "products", number, "product")

    def _stage_faults(self) -> Iterator[Fault]:
        for number, stage in enumerate(self.stages, 1):
            listed = [size.volume for size in self.sizes if size.stage == stage.stage]
            factors = [task.size_factor for task in self.tasks if task.stage == stage.stage]
            if factors and not any(factors):
                message = f"{stage.stage!r} needs a task whose size_factor is above 0"
                yield Fault(message, "stages", number, "stage")
            if stage.max_volume and (stage.min_volume or 0.0) > stage.max_volume:
                message = f"is above max_volume ({stage.max_volume:g})"
                yield Fault(message, "stages", number, "min_volume")
            elif listed and not any(map(stage.allows, listed)):
                message = f"no size listed for {stage.stage!r} is within its volume limits"
                yield Fault(message, "stages", number, "stage")
            if stage.max_units > 1 and self.campaign != "long":
                message = f"must be 1 when campaign is {self.campaign}; only long allows more"
                yield Fault(message, "stages", number, "max_units")


class Units(Row):
    key = ("stage",)

    stage: StageName
    volume: Annotated[float, Column("The volume of each unit.", "L")]
    count: Annotated[Count, Column("How many equal units the stage has.")]


class Batches(Row):
    key = ("product",)

    product: ProductName
    batches: Annotated[Count, Column("How many batches. Whole, except in long campaigns.")]
    batch_size: Annotated[float, Column("What one batch yields.", "kg")]


class Campaign(Row):
    product: ProductName
    batches: Annotated[Count, Column("Consecutive batches. The rows are in order of time.")]


class Design(Solution):
    """The equipment, the batches and their order."""

    units: tuple[Units, ...] = ()
    products: tuple[Batches, ...] = ()
    sequence: tuple[Campaign, ...] = ()
