"""An order book with routes, and its plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveInt

from schedkit import Column, Fault, InputError, Name, Row, Solution, derived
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
from schedkit_jobs import faults
from schedkit_jobs.allocation import Allocation
from schedkit_jobs.tables import (
    Amount,
    Link,
    Machine,
    Material,
    Need,
    Order,
    Product,
    Receipt,
    Resource,
    Route,
    Step,
)

LONGEST_HORIZON = 1_600_000.0
_MOST_MACHINES = 100_000


class Jobs(Dated):
    """Make to order: each batch takes the steps of its product's route, each on one machine."""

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
    max_early: Annotated[Amount, Column("No batch starts longer before its due time.", "h")] = None
    quantity_unit: QuantityUnit = None
    products: Annotated[tuple[Product, ...], Field(min_length=1)]
    machines: Annotated[tuple[Machine, ...], Field(min_length=1)]
    resources: tuple[Resource, ...] = ()
    routes: tuple[Route, ...]
    needs: tuple[Need, ...] = ()
    materials: tuple[Material, ...] = ()
    orders: tuple[Order, ...]
    receipts: tuple[Receipt, ...] = ()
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

    @derived
    def allocation(self) -> Allocation:
        """The orders in batches, with those that materials add, and who gets which supply."""
        return Allocation(self.products, self.routes, self.orders, self.materials, self.receipts)

    def implied_rows(self) -> Mapping[str, Sequence[Row]]:
        return {"orders": self.allocation.added}

    def faults(self) -> Iterator[Fault]:
        yield from calendar_faults(self.shifts, self.downtime, self.start_date, self.horizon or 0)
        yield from run_cost_faults("routes", [route.run_cost for route in self.routes])
        if sum(row.count for row in self.machines) > _MOST_MACHINES:
            yield Fault(f"count more than {_MOST_MACHINES:,} in all", "machines")
            return
        members = self.members()
        yield from faults.of_machines(self.machines)
        yield from faults.of_routes(self.routes, members)
        yield from faults.of_steps(self.routes, {"needs": self.needs, "materials": self.materials})
        yield from faults.of_orders(self.orders, self.routes, self.products, self.receipts)
        try:
            yield from faults.of_links(self.links, self.allocation)
            yield from faults.of_unserved_steps(self.routes, members, self.allocation)
        except InputError as error:
            yield from error.faults


class LooseOperation(Row):
    """An operation as a plant may give it: where and when it starts is enough."""

    order: Annotated[Name, Column("The order.", refers_to="orders")]
    batch: Annotated[PositiveInt, Column("Which of its batches.")] = 1
    step: Annotated[Step, Column("The step of its route.")] = 1
    machine: Annotated[Name, Column("The machine.", refers_to="machines")]
    clean_start: Annotated[
        float | None, Column("When a cleaning starts, which ends at the set-up.", "h", moment=True)
    ] = None
    setup_start: Annotated[float | None, Column("When the set-up starts.", "h", moment=True)] = None
    start: Annotated[float, Column("When the work starts.", "h", moment=True)]
    end: Annotated[float | None, Column("When the work ends.", "h", moment=True)] = None
    product: Annotated[str | None, Column("The order's, for the floor.")] = None
    quantity: Annotated[float | None, Column("The batch's, for the floor.")] = None
    tool: Annotated[Name | None, Column("Which one, where the route has a choice.")] = None
    emptied: Annotated[
        float | None, Column("When a batch that blocks has left, for the floor.", "h", moment=True)
    ] = None

    @property
    def first_time(self) -> float:
        """When its cleaning starts, or else its set-up."""
        if self.clean_start is not None:
            return self.clean_start
        return self.start if self.setup_start is None else self.setup_start


class Operation(LooseOperation):
    listed_by = "machine"
    derived = ("product", "quantity", "tool", "emptied")
    setup_start: Annotated[float, Column("When the set-up starts.", "h", moment=True)]
    end: Annotated[float, Column("When the work ends.", "h", moment=True)]


class LoosePlan(Solution):
    operations: tuple[LooseOperation, ...]


class JobsPlan(Solution):
    operations: tuple[Operation, ...]
