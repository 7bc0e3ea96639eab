"""The tables `changeovers`, `attributes` and `switches`."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import NonNegativeFloat

from schedkit.core.errors import Fault, did_you_mean
from schedkit.core.schema import Column, Name, Row

_Machine = Annotated[Name | None, Column("The machine. Empty means all.", refers_to="machines")]
# An empty time is None rather than 0, which keeps the hashes of stored studies' instances.
SetupTime = Annotated[NonNegativeFloat | None, Column("How long the set-up takes, or 0.", "h")]
SetupCost = Annotated[
    NonNegativeFloat | None,
    Column("What the set-up costs. By default its hours at the run_cost that follows.", "money"),
]


class Changeover(Row):
    """The whole set-up between two products."""

    key = lapses_with = ("machine", "from_product", "to_product")
    machine: _Machine = None
    from_product: Annotated[Name, Column("The product before.", refers_to="products")]
    to_product: Annotated[Name, Column("The product after.", refers_to="products")]
    setup_time: SetupTime = None
    setup_cost: SetupCost = None
    forbidden: Annotated[bool, Column("Whether the one may never follow the other.")] = False


class Attribute(Row):
    """What a product has that takes time to change."""

    key = ("product", "attribute")
    lapses_with = ("product",)
    product: Annotated[Name, Column("The product.", refers_to="products")]
    attribute: Annotated[Name, Column("Such as colour, mould or allergen.")]
    value: Annotated[Name | None, Column("The product's colour, say.")] = None


class Switch(Row):
    """What a change in one attribute adds to a set-up."""

    key = ("attribute", "from_value", "to_value", "machine")
    lapses_with = ("machine",)
    attribute: Annotated[Name, Column("As in attributes.")]
    from_value: Annotated[Name | None, Column("The value before. Empty means any.")] = None
    to_value: Annotated[Name | None, Column("The value after. Empty means any.")] = None
    machine: _Machine = None
    setup_time: SetupTime = None
    setup_cost: SetupCost = None


def switch_doubts(attributes: Sequence[Attribute], switches: Sequence[Switch]) -> Iterator[Fault]:
    """For a problem's `doubts`: rows that can never apply, most likely for a misspelling."""
    values: dict[str, set[str]] = {}
    for row in attributes:
        values.setdefault(row.attribute, set()).update([row.value] if row.value else [])
    for number, switch in enumerate(switches, 1):
        known = values.get(switch.attribute)
        given = {"from_value": switch.from_value, "to_value": switch.to_value}
        for column, word in ({"attribute": switch.attribute} if known is None else given).items():
            names = sorted(values if known is None else known)
            if word is not None and word not in names:
                message = f"no product has {word!r}, so the row never applies"
                yield Fault(message + did_you_mean(word, names), "switches", number, column)


def run_cost_faults(table: str, run_costs: Sequence[float | None]) -> Iterator[Fault]:
    """For a problem's `faults`: it must be given in every row or in none."""
    unpriced = [number for number, cost in enumerate(run_costs, 1) if cost is None]
    for number in unpriced if len(unpriced) < len(run_costs) else ():
        yield Fault("is missing; give it in every row or in none", table, number, "run_cost")
