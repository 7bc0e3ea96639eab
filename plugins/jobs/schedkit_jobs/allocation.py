"""Material requirements planning: the batches of each order, and who gets which supply.

It is settled before any search, so the checker and the methods see the same.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

from schedkit import Fault, InputError
from schedkit_jobs.tables import REMAINDER, Material, Order, Product, Receipt, Route, begun

MOST_BATCHES = 10_000
"""Of one order."""
MOST_ADDED_STEPS = 200_000
"""Of the orders that materials add, and of each order's batches but the first."""
MOST_CLAIMS = 500_000

Batch = tuple[str, int]
"""An order, and a number from 1."""
Use = tuple[str, int, int | None]
"""An order, a batch and a step. A sale is batch 1, with no step."""


@dataclass(frozen=True, eq=False)
class Supply:
    """Some of a product, which is there when it `arrives`, or when its `batch` is finished."""

    kind: Literal["stock", "receipt", "purchase", "batch"]
    product: str
    quantity: float
    arrives: float = 0.0
    batch: Batch | None = None


class Draw(NamedTuple):
    """What a step or a sale takes from one supply."""

    supply: Supply
    quantity: float


class _Rank(NamedTuple):
    due: float
    row: int


class _Stock:
    """The supplies of one product, as they are used up. A stock below 0 is made good first."""

    def __init__(self, product: Product) -> None:
        self._supplies, self._used = deque[Supply](), max(-product.initial_stock, 0.0)
        self.left = -self._used
        self.add(Supply("stock", product.product, max(product.initial_stock, 0.0)))

    def add(self, supply: Supply) -> None:
        self._supplies.append(supply)
        self.left += supply.quantity

    def take(self, claim: float) -> Iterator[Draw]:
        wanted, self.left = claim, self.left - claim
        while self._supplies and wanted > REMAINDER * claim:
            supply = self._supplies[0]
            amount = min(wanted, supply.quantity - self._used)
            if amount > REMAINDER * claim:
                yield Draw(supply, amount)
            if amount < wanted:
                self._used = max(self._used - self._supplies.popleft().quantity, 0.0)
            else:
                self._used += amount
            wanted -= max(amount, 0.0)


class Allocation:
    """Raises an InputError for a circle of materials, and beyond the limits."""

    def __init__(
        self,
        products: Sequence[Product],
        routes: Sequence[Route],
        orders: Sequence[Order],
        materials: Sequence[Material],
        receipts: Sequence[Receipt],
    ) -> None:
        self.orders = {row.order: row for row in orders}
        """Those of the table, and then the `added`."""
        self.added: list[Order] = []
        """The orders that make good a shortfall."""
        self.sales = {row.order: row for row in orders if row.kind == "sale" and row.quantity}
        self.steps: dict[str, list[int]] = {}
        """For the orders that have any left."""
        self.batches: dict[str, list[float]] = {}
        """For the same orders, the quantity of each."""
        self.draws: dict[Use, list[Draw]] = {}
        self._products = {row.product: row for row in products}
        keys = sorted({(row.product, row.step) for row in routes})
        self._routes = defaultdict[str, list[int]](list)
        self._materials = defaultdict[str, list[Material]](list)
        for product, step in keys:
            self._routes[product].append(step)
        for row in materials:
            self._materials[row.product] += [row] * (row.quantity > 0)
        self._ranks = {
            row.order: _Rank(math.inf if row.due is None else row.due, number)
            for number, row in enumerate(orders, 1)
        }
        self._claims = defaultdict[str, dict[str, list[tuple[Use, float]]]](dict)
        self._added_steps = self._claim_count = 0
        for order in orders:
            self._enter(order, is_listed=True)
        if materials or self.sales:
            self._serve_all(_users_first(list(self._products), materials), receipts)

    def row_of(self, name: str) -> int:
        """The row of `orders` that an order is, or stems from."""
        return self._ranks[name].row

    def _enter(self, order: Order, is_listed: bool) -> None:
        name, size = order.order, self._products[order.product].batch_size
        if name in self.sales:
            self._claims[order.product][name] = [((name, 1, None), order.quantity)]
            return
        route, first = self._routes[order.product], order.next_step
        steps = route if first is None else [step for step in route if step >= first]
        if not steps or not order.quantity:
            return
        count, materials = begun(order.quantity, size), self._materials[order.product]
        self._added_steps += (count - is_listed) * len(steps)
        self._claim_count += count * len(materials)
        self._keep_limits(order, count)
        full = [size or 0.0] * (count - 1)
        self.steps[name], self.batches[name] = steps, [*full, order.quantity - math.fsum(full)]
        for row in materials:
            if (step := route[0] if row.step is None else row.step) in steps:
                self._claims[row.material].setdefault(name, []).extend(
                    ((name, number, step), row.quantity * quantity)
                    for number, quantity in enumerate(self.batches[name], 1)
                )

    def _keep_limits(self, order: Order, batches: int) -> None:
        if batches > MOST_BATCHES:
            size = self._products[order.product].batch_size
            message = (
                f"makes {batches:,} batches of {size:g} of {order.product!r}, and an order may "
                f"have {MOST_BATCHES:,}. Are the quantities and the batch_size in one unit?"
            )
        elif self._added_steps > MOST_ADDED_STEPS:
            message = f"brings the steps that batches and materials add above {MOST_ADDED_STEPS:,}"
        elif self._claim_count > MOST_CLAIMS:
            message = f"brings the claims on materials above {MOST_CLAIMS:,}"
        else:
            return
        raise InputError(Fault(message, "orders", self.row_of(order.order), "quantity"))

    def _serve_all(self, products: Sequence[str], receipts: Sequence[Receipt]) -> None:
        stocks = {name: _Stock(row) for name, row in self._products.items()}
        for row in sorted(receipts, key=lambda row: row.arrives):
            stocks[row.product].add(Supply("receipt", row.product, row.quantity, row.arrives))
        for name in sorted(self.batches, key=self._ranks.__getitem__):
            if self.orders[name].kind == "stock":
                self._supply(stocks[self.orders[name].product], name)
        for product in products:
            claims = self._claims[product]
            for name in sorted(claims, key=lambda name: (self._ranks[name], name)):
                self._serve(product, stocks[product], name, sorted(claims[name]))

    def _supply(self, stock: _Stock, name: str) -> None:
        for number, quantity in enumerate(self.batches[name], 1):
            stock.add(Supply("batch", self.orders[name].product, quantity, batch=(name, number)))

    def _serve(
        self, product: str, stock: _Stock, name: str, claims: Sequence[tuple[Use, float]]
    ) -> None:
        wanted, rank = math.fsum(claim for _, claim in claims), self._ranks[name]
        if (short := wanted - stock.left) > REMAINDER * wanted:
            if self._routes[product]:
                self._supply(stock, self._add_order(name, product, short))
            else:
                lead_time = self._products[product].lead_time
                stock.add(Supply("purchase", product, short, lead_time or 0.0))
        for use, claim in claims:
            self.draws.setdefault(use, []).extend(draws := list(stock.take(claim)))
            for supplier, _ in filter(None, (draw.supply.batch for draw in draws)):
                self._ranks[supplier] = min(self._ranks[supplier], rank)

    def _add_order(self, claimant: str, product: str, short: float) -> str:
        name, size = f"{claimant}/{product}", self._products[product].batch_size
        # Yesterday's added order may be in today's table.
        while name in self.orders:
            name += "+"
        quantity = size * begun(short, size) if size else short
        order = Order.model_construct(order=name, product=product, quantity=quantity, kind="stock")
        self.orders[name], self._ranks[name] = order, self._ranks[claimant]
        self.added.append(order)
        self._enter(order, is_listed=False)
        return name


def _users_first(products: Sequence[str], materials: Sequence[Material]) -> list[str]:
    """Each product after all that are made from it."""
    users: dict[str, list[str]] = {name: [] for name in products}
    for row in materials:
        users[row.material].append(row.product)
    try:
        return list(TopologicalSorter(users).static_order())
    except CycleError as error:
        circle = error.args[1]
        number = [(row.product, row.material) for row in materials].index(tuple(circle[:2])) + 1
        message = f"closes a circle: {' is made from '.join(circle)}"
        raise InputError(Fault(message, "materials", number, "material")) from None
