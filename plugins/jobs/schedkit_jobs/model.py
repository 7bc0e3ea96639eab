"""The tables of an order book with routes, and of its plan."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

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

Amount = NonNegativeFloat | None
_ProductName = Annotated[Name, Column("The product.", refers_to="products")]
_OrderName = Annotated[Name, Column("The order.", refers_to="orders")]
_Step = Annotated[int, Field(ge=-(10**9), le=10**9)]

LONGEST_HORIZON = 1_600_000.0
_MOST_ALTERNATIVES = 5_000_000
_LARGEST_COUNT, _MOST_MACHINES = 1000, 100_000


class Product(Row):
    key = ("product",)
    product: Annotated[Name, Column("Its name.")]


class Machine(Row):
    key = ("machine",)
    machine: Annotated[Name, Column("Its name.")]
    group: Annotated[Name | None, Column("A name by which other tables call several.")] = None
    efficiency: Annotated[PositiveFloat, Column("Multiplies its rates.")] = 1.0
    initial_product: Annotated[
        Name | None, Column("What it is set up for at hour 0.", refers_to="products")
    ] = None
    count: Annotated[
        Annotated[int, Field(ge=0, le=_LARGEST_COUNT)],
        Column("How many there are. Several are named as Press 1, Press 2."),
    ] = 1

    @classmethod
    def known_as(cls, cells: Mapping[str, Any], in_plan: bool) -> Iterable[str]:
        """A plan names single machines. Other tables may also name the row, or its group."""
        name, count = str(cells["machine"]).strip(), 1
        with suppress(TypeError, ValueError, OverflowError):
            count = min(int(float(cells.get("count", 1))), _LARGEST_COUNT)
        numbered = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
        return numbered if in_plan else [*numbered, name, str(cells.get("group") or name).strip()]

    @property
    def names(self) -> list[str]:
        """The machines that the row stands for."""
        return list(self.known_as(vars(self), in_plan=True))


class Resource(Row):
    """What machines share: a tool, a crew, operators, steam."""

    key = ("resource",)
    resource: Annotated[Name, Column("Its name.")]
    count: Annotated[PositiveInt, Column("How many may be held at once.")] = 1


class Route(Row):
    """One way to take one step. Rows of one product and step are alternatives."""

    key = ("product", "step", "machine")
    varies_in = ("tool",)
    product: _ProductName
    step: Annotated[_Step, Column("Steps are taken in rising order.")] = 1
    machine: Annotated[
        Name, Column("A machine, or a group. A machine's own row wins.", draws_on="machines")
    ]
    hours: Annotated[NonNegativeFloat, Column("The time that any quantity takes.", "h")] = 0.0
    rate: Annotated[
        PositiveFloat | None, Column("Adds the quantity over this to the hours.", "units per hour")
    ] = None
    run_cost: Annotated[
        Amount,
        Column("The cost of running. Give it in every row, or in none for 1.", "money per hour"),
    ] = None
    setup_time: Annotated[NonNegativeFloat, Column("After another product or step.", "h")] = 0.0
    setup_cost: Annotated[
        Amount, Column("What the set-up costs. By default its hours at the run_cost.", "money")
    ] = None
    tool: Annotated[Name | None, Column("Held from set-up to end.", refers_to="resources")] = None
    crew: Annotated[Name | None, Column("Held during the set-up.", refers_to="resources")] = None
    min_wait: Annotated[NonNegativeFloat, Column("The least wait after this step.", "h")] = 0.0
    max_wait: Annotated[Amount, Column("The longest wait before the next step.", "h")] = None

    @property
    def hourly_cost(self) -> float:
        return 1.0 if self.run_cost is None else self.run_cost

    def duration(self, quantity: float, efficiency: float) -> float:
        return self.hours + (quantity / (self.rate * efficiency) if self.rate else 0.0)


class Need(Row):
    """An amount of a resource that a step holds. All rows that apply add up."""

    product: _ProductName
    step: Annotated[_Step | None, Column("The step. Empty means all.")] = None
    machine: Annotated[
        Name | None, Column("A machine, or a group. Empty means all.", refers_to="machines")
    ] = None
    resource: Annotated[Name, Column("What is held.", refers_to="resources")]
    amount: Annotated[NonNegativeFloat, Column("How much of it.")] = 1.0
    during: Annotated[
        Literal["run", "setup", "both"], Column("When it is held, through pauses too.")
    ] = "run"


class Order(Row):
    key = ("order",)
    order: Annotated[Name, Column("Its number or name.")]
    product: _ProductName
    quantity: Annotated[NonNegativeFloat, Column("How much is ordered.", "units")] = 1.0
    release: Annotated[float | None, Column("When it may start.", "h", moment=True)] = None
    due: Annotated[
        float | None, Column("When it starts to cost late_rate.", "h", moment=True, closes=True)
    ] = None
    deadline: Annotated[
        float | None, Column("When it must be finished.", "h", moment=True, closes=True)
    ] = None
    late_rate: Annotated[Amount, Column("Overrides the setting.", "money per hour")] = None
    next_step: Annotated[_Step | None, Column("The steps below this are done already.")] = None


class Link(Row):
    key = lapses_with = ("before", "after")
    before: Annotated[Name, Column("An order that must be finished first.", refers_to="orders")]
    after: Annotated[Name, Column("The order that waits for it.", refers_to="orders")]


class Jobs(Dated):
    """Make to order: each order takes the steps of its product's route, each on one machine."""

    kind = "jobs"
    units_by = "products"
    horizon: Annotated[
        Annotated[float, Field(gt=0, le=LONGEST_HORIZON)] | None,
        Column("When all work must end.", "h", moment=True, closes=True),
    ] = None
    late_rate: Annotated[
        NonNegativeFloat, Column("For each order that is past its due time.", "money per hour")
    ] = 10.0
    makespan_cost: Annotated[
        Amount,
        Column("Until the last finish. 0, or 1 if no order has a due time.", "money per hour"),
    ] = None
    quantity_unit: QuantityUnit = None
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    machines: Annotated[tuple[Machine, ...], Field(min_length=1)]
    resources: tuple[Resource, ...] = ()
    routes: tuple[Route, ...]
    needs: tuple[Need, ...] = ()
    orders: tuple[Order, ...]
    links: tuple[Link, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    attributes: tuple[Attribute, ...] = ()
    switches: tuple[Switch, ...] = ()
    shifts: tuple[MachineShift, ...] = ()
    downtime: tuple[MachineDowntime, ...] = ()

    @property
    def makespan_rate(self) -> float:
        if self.makespan_cost is not None:
            return self.makespan_cost
        return float(all(order.due is None for order in self.orders))

    def late_rate_of(self, order: Order) -> float:
        return self.late_rate if order.late_rate is None else order.late_rate

    def members(self) -> dict[str, list[str]]:
        """The machines that each name in a route stands for."""
        members = {name: [name] for row in self.machines for name in row.names}
        for row in self.machines:
            names = row.names
            for group in dict.fromkeys(filter(None, (row.machine, row.group))):
                members.setdefault(group, []).extend(name for name in names if name != group)
        return members

    def faults(self) -> Iterator[Fault]:
        yield from calendar_faults(self.shifts, self.downtime, self.start_date, self.horizon or 0)
        yield from run_cost_faults("routes", [route.run_cost for route in self.routes])
        if sum(row.count for row in self.machines) > _MOST_MACHINES:
            yield Fault(f"count more than {_MOST_MACHINES:,} in all", "machines")
            return
        yield from self._name_faults()
        members, timeless = self.members(), set()
        for number, route in enumerate(self.routes, 1):
            if route.machine not in members:
                hint = Fault.suggestion(route.machine, members)
                message = f"{route.machine!r} is neither a machine nor a group{hint}"
                yield Fault(message, "routes", number, "machine")
            if route.hours == 0 and route.rate is None:
                yield Fault("must be above 0, unless there is a rate", "routes", number, "hours")
            elif route.hours == 0:
                timeless.add(route.product)
            if route.max_wait is not None and route.max_wait < route.min_wait:
                message = f"is less than min_wait ({route.min_wait:g})"
                yield Fault(message, "routes", number, "max_wait")
        routed = {route.product for route in self.routes}
        steps = dict.fromkeys((route.product, route.step) for route in self.routes)
        served = {(r.product, r.step) for r in self.routes if members.get(r.machine, True)}
        unserved = dict(sorted(step for step in steps if step not in served))
        for number, need in enumerate(self.needs, 1):
            if (
                need.product in routed
                and need.step is not None
                and (need.product, need.step) not in steps
            ):
                yield Fault(f"{need.product!r} has no step {need.step}", "needs", number, "step")
        for number, order in enumerate(self.orders, 1):
            if order.product not in routed:
                yield Fault(f"{order.product!r} has no row in routes", "orders", number, "product")
            elif order.quantity == 0 and order.product in timeless:
                yield Fault("is 0, so a step would take no time", "orders", number, "quantity")
            elif (step := unserved.get(order.product)) is not None and (
                order.next_step is None or step >= order.next_step
            ):
                message = f"every machine for step {step} of {order.product!r} has a count of 0"
                yield Fault(message, "orders", number, "product")
        if sum(len(members.get(route.machine, ())) for route in self.routes) > _MOST_ALTERNATIVES:
            yield Fault(f"name more than {_MOST_ALTERNATIVES:,} machines in all", "routes")

    def _name_faults(self) -> Iterator[Fault]:
        rows = {row.machine: number for number, row in enumerate(self.machines, 1)}
        for number, row in enumerate(self.machines, 1):
            for name in row.names if row.count > 1 else ():
                if name in rows:
                    message = f"makes a machine {name!r}, but row {rows[name]} has that name"
                    yield Fault(message, "machines", number, "count")


class LooseOperation(Row):
    """An operation as a plant may give it: where and when it starts is enough."""

    order: _OrderName
    step: Annotated[_Step, Column("The step of its route.")] = 1
    machine: Annotated[Name, Column("The machine.", refers_to="machines")]
    setup_start: Annotated[float | None, Column("When the set-up starts.", "h", moment=True)] = None
    start: Annotated[float, Column("When the work starts.", "h", moment=True)]
    end: Annotated[float | None, Column("When the work ends.", "h", moment=True)] = None
    product: Annotated[str | None, Column("The order's, for the floor.")] = None
    quantity: Annotated[float | None, Column("The order's, for the floor.")] = None
    tool: Annotated[Name | None, Column("Which one, where the route has a choice.")] = None


class Operation(LooseOperation):
    listed_by = "machine"
    derived = ("product", "quantity", "tool")
    setup_start: Annotated[float, Column("When the set-up starts.", "h", moment=True)]
    end: Annotated[float, Column("When the work ends.", "h", moment=True)]


class LoosePlan(Solution):
    operations: tuple[LooseOperation, ...]


class JobsPlan(Solution):
    operations: tuple[Operation, ...]
