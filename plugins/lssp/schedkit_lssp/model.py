"""The tables of an lssp instance and of its plan."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from schedkit import Column, Fault, Name, Row, Solution
from schedkit.timeline import Dated, Downtime

MachineName = Annotated[Name, Column("The machine.", refers_to="machines")]
ProductName = Annotated[Name, Column("The product.", refers_to="products")]
SetupTime = Annotated[NonNegativeFloat, Column("How long the set-up takes.", "h")]
SetupCost = Annotated[NonNegativeFloat, Column("What the set-up costs.", "money")]

_LONGEST_HORIZON = 1e8
_MOST_DOWN_PERIODS = 200_000
_MOST_PAIRS = 2_000_000


class Product(Row):
    key = ("product",)
    product: Annotated[Name, Column("Its name.")]
    initial_stock: Annotated[NonNegativeFloat, Column("The stock at hour 0.", "units")] = 0.0
    holding_rate: Annotated[
        NonNegativeFloat, Column("For orders without a holding_cost.", "money per unit and hour")
    ] = 0.0


class Machine(Row):
    key = ("machine",)
    machine: Annotated[Name, Column("Its name.")]
    min_run: Annotated[NonNegativeFloat, Column("The shortest run.", "h")] = 0.0
    max_run: Annotated[PositiveFloat | None, Column("The longest run.", "h")] = None
    max_setups: Annotated[NonNegativeInt | None, Column("The most runs it may make.")] = None
    initial_product: Annotated[
        Name | None, Column("What it is set up for at hour 0.", refers_to="products")
    ] = None


class Recipe(Row):
    key = ("machine", "product")
    machine: MachineName
    product: ProductName
    rate: Annotated[PositiveFloat, Column("How fast it is made.", "units per hour")]
    run_cost: Annotated[NonNegativeFloat, Column("The cost of running.", "money per hour")]
    setup_time: SetupTime
    setup_cost: SetupCost
    min_run: Annotated[NonNegativeFloat | None, Column("Overrides the machine's.", "h")] = None
    max_run: Annotated[PositiveFloat | None, Column("Overrides the machine's.", "h")] = None

    def run_limits(self, machine: Machine) -> tuple[float, float]:
        least = machine.min_run if self.min_run is None else self.min_run
        return least, self.max_run or machine.max_run or float("inf")


class Order(Row):
    product: ProductName
    due: Annotated[NonNegativeFloat, Column("When it leaves stock.", "h", moment=True, closes=True)]
    quantity: Annotated[NonNegativeFloat, Column("How much is ordered.", "units")]
    holding_cost: Annotated[
        NonNegativeFloat | None,
        Column("For stock left then. By default from holding_rate.", "money per unit"),
    ] = None
    late_cost: Annotated[
        NonNegativeFloat | None,
        Column("For stock short then. Empty forbids a shortage.", "money per unit"),
    ] = None


class Changeover(Row):
    key = ("machine", "from_product", "to_product")
    machine: MachineName
    from_product: Annotated[Name, Column("The product before.", refers_to="products")]
    to_product: Annotated[Name, Column("The product after.", refers_to="products")]
    setup_time: SetupTime
    setup_cost: SetupCost


class _OnMachine(Row):
    machine: MachineName


class MachineDowntime(Downtime, _OnMachine):
    pass


class Lssp(Dated):
    """Lot sizing and scheduling on parallel machines, in continuous time."""

    kind = "lssp"
    horizon: Annotated[
        float,
        Field(gt=0, le=_LONGEST_HORIZON),
        Column("When all work ends.", "h", moment=True, closes=True),
    ]
    storage: Annotated[
        NonNegativeFloat | None, Column("The most stock of all products at a due time.", "units")
    ] = None
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    machines: Annotated[tuple[Machine, ...], Field(min_length=1)]
    recipes: tuple[Recipe, ...]
    orders: tuple[Order, ...]
    changeovers: tuple[Changeover, ...] = ()
    downtime: tuple[MachineDowntime, ...] = ()

    def faults(self) -> Iterator[Fault]:
        yield from self._order_faults()
        yield from self._size_faults()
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

    def _order_faults(self) -> Iterator[Fault]:
        first_rows: dict[tuple[str, float], int] = {}
        for number, order in enumerate(self.orders, 1):
            if order.due > self.horizon:
                message = f"{order.due:g} is past the horizon ({self.horizon:g})"
                yield Fault(message, "orders", number, "due")
            first = first_rows.setdefault((order.product, order.due), number)
            for column in ("holding_cost", "late_cost"):
                if getattr(order, column) != getattr(self.orders[first - 1], column):
                    message = f"differs from row {first}, which has the same product and due time"
                    yield Fault(message, "orders", number, column)

    def _size_faults(self) -> Iterator[Fault]:
        repeats = sum(self.horizon / 168 for row in self.downtime if row.repeat)
        if repeats > _MOST_DOWN_PERIODS:
            yield Fault(f"repeats more than {_MOST_DOWN_PERIODS:,} times in all", "downtime")
        if len(self.machines) * len(self.products) > _MOST_PAIRS:
            yield Fault(f"products × machines must be at most {_MOST_PAIRS:,}", "products")
        due_times = len({order.due for order in self.orders})
        if self.storage is not None and due_times * len(self.products) > _MOST_PAIRS:
            message = f"needs products × different due times to be at most {_MOST_PAIRS:,}"
            yield Fault(message, column="storage")


class ProductionRun(Row):
    machine: MachineName
    product: ProductName
    setup_start: Annotated[float, Column("When the set-up starts.", "h", moment=True)]
    start: Annotated[float, Column("When production starts.", "h", moment=True)]
    end: Annotated[float, Column("When production ends.", "h", moment=True)]


class LsspPlan(Solution):
    runs: tuple[ProductionRun, ...]
