"""What `--set` may change."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from schedkit import Column, Settings

Solver = Literal["scip", "highs"]


class ExactSettings(Settings):
    solver: Annotated[Solver, Column("The MIP solver.")] = "scip"


class PaperSettings(ExactSettings):
    method: Annotated[
        Literal["binary", "round-off"],
        Column("The paper's binary representation, or the round-off that it compares with."),
    ] = "binary"


class GenerateSettings(Settings):
    products: Annotated[int, Field(ge=1, le=500), Column("How many products.")] = 6
    stages: Annotated[int, Field(ge=1, le=50), Column("How many stages.")] = 4
    campaign: Annotated[Literal["single", "mixed", "long"], Column("The kind.")] = "single"
    horizon: Annotated[PositiveFloat, Column("Lengthened if too short for a plan.", "h")] = 6000
    transfer_time: Annotated[NonNegativeFloat, Column("To fill or empty a unit.", "h")] = 0.25
    cleanup: Annotated[NonNegativeFloat, Column("The longest clean-up. Not for long.", "h")] = 3
    max_units: Annotated[int, Field(ge=1, le=1000), Column("Per stage. For long only.")] = 3
    limits: Annotated[bool, Column("Give the stages volume limits. Always for long.")] = False
    sizes: Annotated[int, Field(ge=0, le=100), Column("Listed sizes per stage, or none.")] = 0
