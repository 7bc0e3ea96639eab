"""What `--set` may change in the generator, `exact`, `paper` and `swann`."""

from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from schedkit import Column, Settings
from schedkit.solvers import SwannSettings


class GenerateSettings(Settings):
    products: Annotated[int, Field(ge=1, le=200), Column("How many products.")] = 4
    types: Annotated[int, Field(ge=1, le=20), Column("How many types of unit.")] = 3
    steps: Annotated[
        int, Field(ge=1, le=20), Column("Steps in a route: this many, or one fewer.")
    ] = 3
    max_units: Annotated[
        PositiveInt, Column("Units allowed per type. A type that needs more is given more.")
    ] = 3
    min_fill: Annotated[float, Field(ge=0, le=1), Column("The least fill of a unit.")] = 0.8


class ExactSettings(Settings):
    warm_start: Annotated[bool, Column("Anneal briefly first, for a plan to beat.")] = True


class PaperSettings(Settings):
    solver: Annotated[Literal["scip", "highs"], Column("The MIP solver.")] = "scip"
    pieces: Annotated[
        int, Field(ge=1, le=100), Column("The straight pieces of each unit's price.")
    ] = 5
    step: Annotated[
        float, Field(gt=0, le=10), Column("Swann's first step, as a share of the shortest cycle.")
    ] = 0.1
    restarts: Annotated[
        int,
        Field(ge=0, le=1000),
        Column("More searches, from longer cycles."),
    ] = 2


class SweepSettings(SwannSettings):
    inner: Annotated[str, Column("The algorithm that solves at each cycle time.")] = "anneal"
    effort: Annotated[PositiveInt, Column("The iterations of one inner solve, at most.")] = 30_000
    tolerance: Annotated[
        float, Field(ge=1e-12, le=1), Column("The share of the range at which a descent ends.")
    ] = 0.02
