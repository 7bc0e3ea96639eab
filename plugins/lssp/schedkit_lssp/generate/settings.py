from typing import Annotated, Literal

from pydantic import Field

from schedkit import Column, Settings


class GeneratorSettings(Settings):
    days: Annotated[int, Field(ge=1, le=2000), Column("The paper's T.", "days")] = 7
    machines: Annotated[int, Field(ge=1, le=200), Column("How many machines.")] = 3
    products: Annotated[int, Field(ge=1, le=300), Column("How many products.")] = 5
    max_setups: Annotated[
        int | None,
        Field(ge=1),
        Column("The paper's L, runs per machine. By default 3 a day in paper, else no limit."),
    ] = None
    family: Annotated[
        Literal["paper", "orders", "stock", "tight", "changeovers"],
        Column("The kind of plant; the lssp page describes each."),
    ] = "paper"
    load: Annotated[
        float,
        Field(gt=0, le=2),
        Column("The share of the working hours that demand takes. Not for paper."),
    ] = 0.7
