"""The heuristic of Han, Lee, Kim and Park."""

from typing import Annotated

from pydantic import NonNegativeInt

from schedkit import Column, Settings


class PaperSettings(Settings):
    orders: Annotated[
        NonNegativeInt, Column("How many orders of the alloys to try on each costly day.")
    ] = 10
