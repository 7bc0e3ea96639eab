"""The tables of a serial train and of its design."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from schedkit import Column, Fault, Name, Problem, Row, Solution

StageName = Annotated[Name, Column("The stage.", refers_to="stages")]


class Stage(Row):
    """A batch process and the tank it fills, in the order of flow."""

    key = ("stage",)

    stage: Annotated[Name, Column("The name of the process and its tank.")]
    setup_cost: Annotated[NonNegativeFloat, Column("The cost of starting a batch.", "per batch")]
    fill_fraction: Annotated[
        float, Column("The share of its cycle in which it fills its tank: above 0, at most 1.")
    ]
    draw_fraction: Annotated[
        float | None,
        Column("The share of its cycle in which it draws from the tank before. Not for the first."),
    ] = None
    holding_cost: Annotated[
        NonNegativeFloat, Column("The cost of stock in its tank.", "per quantity and time")
    ]
    process_cost: Annotated[
        NonNegativeFloat, Column("The process costs this × batch^cost_exponent.", "per time")
    ] = 0
    tank_cost: Annotated[
        NonNegativeFloat, Column("The tank costs this × tank^cost_exponent.", "per time")
    ] = 0
    cost_exponent: Annotated[
        float, Field(gt=0, le=3), Column("How capital cost grows with size, usually 0.3 to 1.2.")
    ] = 1
    initial_stock: Annotated[
        NonNegativeFloat, Column("What the tank holds before any flow starts.")
    ] = 0
    max_tank: Annotated[NonNegativeFloat | None, Column("The largest tank that can be built.")] = (
        None
    )


class Size(Row):
    """A batch size on offer. A stage with rows here must take one of them."""

    key = ("stage", "batch")

    stage: StageName
    batch: Annotated[PositiveFloat, Column("A batch size that the stage may take.")]


class PswProblem(Problem):
    """Size the batches and tanks of a serial train whose flows are periodic square waves."""

    kind = "psw"

    demand_rate: Annotated[PositiveFloat, Column("The mean demand.", "quantity per time")]
    demand_batch: Annotated[PositiveFloat, Column("What the customer takes at once.")]
    demand_fraction: Annotated[
        float,
        Field(gt=0, le=1),
        Column("The share of the time in which the customer draws; 1 is a steady flow."),
    ]
    demand_start: Annotated[float, Column("When the customer first draws.")] = 0
    quantity_unit: Annotated[str | None, Column("Labels quantities in charts.")] = None
    time_unit: Annotated[str | None, Column("Labels times in charts.")] = None
    stages: Annotated[tuple[Stage, ...], Field(min_length=1)]
    sizes: tuple[Size, ...] = ()

    def faults(self) -> Iterator[Fault]:
        fractions = list(self._fraction_faults())
        yield from fractions or self._unbounded_batches()

    def _fraction_faults(self) -> Iterator[Fault]:
        # Checked here rather than by type, so that the message can name the stage.
        for row, stage in enumerate(self.stages, 1):
            for column in ("fill_fraction", "draw_fraction")[: min(row, 2)]:
                value = getattr(stage, column)
                if value is None:
                    message = f"stage {stage.stage!r} draws from a tank, so it needs one"
                    yield Fault(message, "stages", row, column)
                elif not 0 < value <= 1:
                    message = f"must be above 0 and at most 1, but stage {stage.stage!r} has"
                    yield Fault(f"{message} {value:.10g}", "stages", row, column)

    def _unbounded_batches(self) -> Iterator[Fault]:
        listed = {size.stage for size in self.sizes}
        for row, stage in enumerate(self.stages, 1):
            if stage.stage in listed:
                continue
            tanks = [stage] if stage.fill_fraction < 1 else []
            if row > 1 and stage.draw_fraction != 1:
                tanks.append(self.stages[row - 2])
            if stage.setup_cost == 0:
                message = (
                    f"nothing keeps the batch of stage {stage.stage!r} from shrinking to zero; "
                    "give it a set-up cost, or list its sizes"
                )
                yield Fault(message, "stages", row, "setup_cost")
            elif not (stage.process_cost or any(map(_resists_growth, tanks))):
                cure = "a holding cost" if stage.fill_fraction < 1 else "a fill_fraction below 1"
                message = (
                    f"nothing keeps the batch of stage {stage.stage!r} from growing without end; "
                    f"give it a process cost or {cure}, or list its sizes"
                )
                column = "holding_cost" if stage.fill_fraction < 1 else "fill_fraction"
                yield Fault(message, "stages", row, column)


def _resists_growth(tank: Stage) -> bool:
    return bool(tank.holding_cost or tank.tank_cost or tank.max_tank is not None)


class StageDesign(Row):
    """The size and timing of one stage."""

    key = ("stage",)

    stage: StageName
    batch: Annotated[PositiveFloat, Column("What it makes in one cycle.")]
    tank: Annotated[NonNegativeFloat, Column("The size of the tank it fills.")]
    start: Annotated[float, Column("When it first fills its tank; may be negative.")]


class Design(Solution):
    """A batch, a tank and a start for every stage."""

    stages: tuple[StageDesign, ...]
