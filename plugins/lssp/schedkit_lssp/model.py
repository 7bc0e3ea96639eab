"""The tables of an lssp instance and of its plan."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from schedkit import Column, Fault, Name, Row, Solution
from schedkit.timeline import (
    Attribute,
    Changeover,
    Dated,
    MachineDowntime,
    MachineShift,
    QuantityUnit,
    Switch,
    calendar_faults,
    run_cost_faults,
)

MachineName = Annotated[Name, Column("The machine.", refers_to="machines")]
ProductName = Annotated[Name, Column("The product.", refers_to="products")]
Amount = NonNegativeFloat | None

DEFAULT_REVIEW = 24.0
_LONGEST_HORIZON = 1e8
_MOST_PAIRS = 2_000_000
_HOURLY = "money per unit and hour"


class Product(Row):
    key = ("product",)
    product: Annotated[Name, Column("Its name.")]
    initial_stock: Annotated[
        float, Column("The stock at hour 0. Below 0, that much is owed.", "units")
    ] = 0.0
    holding_rate: Annotated[
        NonNegativeFloat, Column("For stock, where no order has a holding_cost.", _HOURLY)
    ] = 0.0
    late_rate: Annotated[Amount, Column("For a backlog. Allows late, but not never.", _HOURLY)] = (
        None
    )
    unmet_cost: Annotated[
        Amount, Column("For a backlog at the horizon, which it allows.", "money per unit")
    ] = None
    lost_cost: Annotated[
        Amount, Column("If given, a shortage is a lost sale at this price.", "money per unit")
    ] = None
    safety_stock: Annotated[Amount, Column("The stock to keep at all times.", "units")] = None
    safety_rate: Annotated[
        Amount, Column("For what the safety stock lacks. Empty forbids a lack.", _HOURLY)
    ] = None
    max_stock: Annotated[Amount, Column("The most stock.", "units")] = None
    closing_stock: Annotated[Amount, Column("The least stock at the horizon.", "units")] = None
    lot_size: Annotated[
        PositiveFloat | None, Column("A run makes a whole number of these.", "units")
    ] = None

    @property
    def needs_review(self) -> bool:
        """Whether any of its columns asks for stock to be counted between its orders."""
        given = (
            self.late_rate,
            self.unmet_cost,
            self.safety_stock,
            self.max_stock,
            self.closing_stock,
        )
        return any(value is not None for value in given)


class Machine(Row):
    key = ("machine",)
    machine: Annotated[Name, Column("Its name.")]
    min_run: Annotated[NonNegativeFloat, Column("The shortest run.", "h")] = 0.0
    max_run: Annotated[PositiveFloat | None, Column("The longest run.", "h")] = None
    max_setups: Annotated[NonNegativeInt | None, Column("The most runs it may make.")] = None
    initial_product: Annotated[
        Name | None, Column("What it is set up for at hour 0.", refers_to="products")
    ] = None
    efficiency: Annotated[PositiveFloat, Column("Multiplies its rates.")] = 1.0


class Recipe(Row):
    key = ("machine", "product")
    machine: MachineName
    product: ProductName
    rate: Annotated[PositiveFloat, Column("How fast it is made.", "units per hour")]
    run_cost: Annotated[
        Amount,
        Column("The cost of running. Give it in every row, or in none for 1.", "money per hour"),
    ] = None
    setup_time: Annotated[Amount, Column("How long the set-up takes, or 0.", "h")] = None
    setup_cost: Annotated[
        Amount, Column("What the set-up costs. By default its hours at the run_cost.", "money")
    ] = None
    min_run: Annotated[NonNegativeFloat | None, Column("Overrides the machine's.", "h")] = None
    max_run: Annotated[PositiveFloat | None, Column("Overrides the machine's.", "h")] = None

    @property
    def hourly_cost(self) -> float:
        return 1.0 if self.run_cost is None else self.run_cost

    def run_limits(self, machine: Machine) -> tuple[float, float]:
        least = machine.min_run if self.min_run is None else self.min_run
        return least, self.max_run or machine.max_run or float("inf")


class Order(Row):
    product: ProductName
    due: Annotated[
        float, Column("When it leaves stock. If overdue, at hour 0.", "h", moment=True, closes=True)
    ]
    quantity: Annotated[NonNegativeFloat, Column("How much is ordered.", "units")]
    holding_cost: Annotated[
        NonNegativeFloat | None,
        Column("For stock left then. By default from holding_rate.", "money per unit"),
    ] = None
    late_cost: Annotated[
        NonNegativeFloat | None,
        Column("Paid once, for stock short then. Also allows a shortage.", "money per unit"),
    ] = None
    order: Annotated[Name | None, Column("Its number or name, for the plan to show.")] = None


class Lssp(Dated):
    """Lot sizing and scheduling on parallel machines, in continuous time."""

    kind = "lssp"
    horizon: Annotated[
        float,
        Field(gt=0, le=_LONGEST_HORIZON),
        Column("When all work ends.", "h", moment=True, closes=True),
    ]
    storage: Annotated[
        NonNegativeFloat | None, Column("The most stock of all products at a checkpoint.", "units")
    ] = None
    review: Annotated[
        PositiveFloat | None, Column("How often stock is counted, besides at due times.", "h")
    ] = None
    late_rate: Annotated[
        Amount, Column("For products with no late_rate or lost_cost of their own.", _HOURLY)
    ] = None
    quantity_unit: QuantityUnit = None
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    machines: Annotated[tuple[Machine, ...], Field(min_length=1)]
    recipes: tuple[Recipe, ...]
    orders: tuple[Order, ...]
    changeovers: tuple[Changeover, ...] = ()
    downtime: tuple[MachineDowntime, ...] = ()
    shifts: tuple[MachineShift, ...] = ()
    attributes: tuple[Attribute, ...] = ()
    switches: tuple[Switch, ...] = ()

    @property
    def review_hours(self) -> float | None:
        """The `review`, or its default if some column needs one."""
        needed = self.late_rate is not None or any(row.needs_review for row in self.products)
        return self.review or (DEFAULT_REVIEW if needed else None)

    def faults(self) -> Iterator[Fault]:
        yield from calendar_faults(self.shifts, self.downtime, self.start_date, self.horizon)
        yield from self._size_faults()
        if self.orders and all(order.due > self.horizon for order in self.orders):
            message = f"{self.orders[0].due:g} is past the horizon ({self.horizon:g})"
            yield Fault(
                message + ", as all orders are" * (len(self.orders) > 1), "orders", 1, "due"
            )
        yield from run_cost_faults("recipes", [recipe.run_cost for recipe in self.recipes])
        machines = {machine.machine: machine for machine in self.machines}
        for number, machine in enumerate(self.machines, 1):
            if machine.max_run is not None and machine.min_run > machine.max_run:
                message = f"is more than max_run ({machine.max_run:g})"
                yield Fault(message, "machines", number, "min_run")
        for number, recipe in enumerate(self.recipes, 1):
            least, most = recipe.run_limits(machines[recipe.machine])
            if least > most and (recipe.min_run, recipe.max_run) != (None, None):
                column = "max_run" if recipe.min_run is None else "min_run"
                message = f"makes the shortest run ({least:g}) longer than the longest ({most:g})"
                yield Fault(message, "recipes", number, column)

    def _size_faults(self) -> Iterator[Fault]:
        if len(self.machines) * len(self.products) > _MOST_PAIRS:
            yield Fault(f"products × machines must be at most {_MOST_PAIRS:,}", "products")
        reviews = self.horizon / self.review_hours if self.review_hours else 0
        due_times = len({order.due for order in self.orders}) + reviews
        if reviews * len(self.products) > _MOST_PAIRS:
            message = f"needs products × reviews to be at most {_MOST_PAIRS:,}; make it longer"
            yield Fault(message, column="review")
        elif self.storage is not None and due_times * len(self.products) > _MOST_PAIRS:
            message = f"needs products × different due times to be at most {_MOST_PAIRS:,}"
            yield Fault(message, column="storage")


class LooseRun(Row):
    """A run as a plant may give it: without `setup_start`, or with `quantity` in place of `end`."""

    machine: MachineName
    product: ProductName
    setup_start: Annotated[float | None, Column("When the set-up starts.", "h", moment=True)] = None
    start: Annotated[float, Column("When production starts.", "h", moment=True)]
    end: Annotated[float | None, Column("When production ends.", "h", moment=True)] = None
    quantity: Annotated[Amount, Column("What it makes. It counts only without an end.")] = None
    orders: Annotated[str | None, Column("The orders that it serves.")] = None


class ProductionRun(LooseRun):
    listed_by = "machine"
    derived = ("quantity", "orders")
    setup_start: Annotated[float, Column("When the set-up starts.", "h", moment=True)]
    end: Annotated[float, Column("When production ends.", "h", moment=True)]


class LoosePlan(Solution):
    runs: tuple[LooseRun, ...]


class LsspPlan(Solution):
    runs: tuple[ProductionRun, ...]
