"""The setting that names what a plant counts in."""

from typing import Annotated

from schedkit.core.schema import Column, Name

QuantityUnit = Annotated[
    Name | None, Column("Such as kg. Quantities that are marked with another are converted to it.")
]
