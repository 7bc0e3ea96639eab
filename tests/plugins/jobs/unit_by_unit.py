"""The rule of MRP for a `tiny.random_process`, by handing out single units from a list.

It uses no code of the plugin. All claims are whole, and the products are listed users first.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any


@dataclass(frozen=True, eq=False)
class Batch:
    order: Any
    quantity: float
    steps: list[int]


def allocate(problem):
    """All batches; and the times and batches that each batch and step, or each sale, waits for."""
    sizes = {row.product: row.batch_size for row in problem.products}
    batches, claims, sources = [], defaultdict(list), defaultdict(list)
    ranks = {
        row.order: (math.inf if row.due is None else row.due, place)
        for place, row in enumerate(problem.orders)
    }

    def make(order):
        route = sorted({row.step for row in problem.routes if row.product == order.product})
        steps, left = [step for step in route if step >= (order.next_step or 0)], order.quantity
        while left > 0:
            batches.append(batch := Batch(order, min(left, sizes[order.product] or left), steps))
            left -= batch.quantity
            for row in problem.materials:
                if row.product == order.product and (step := row.step or route[0]) in steps:
                    units = round(row.quantity * batch.quantity)
                    claims[row.material, order.order] += [(batch, step)] * units

    def units_of(name):
        return [own for own in batches if own.order.order == name for _ in range(int(own.quantity))]

    for order in problem.orders:
        if order.kind == "sale":
            claims[order.product, order.order] += [(order.order,)] * int(order.quantity)
        else:
            make(order)
    for row in problem.products:
        units = [0] * int(row.initial_stock)
        for receipt in sorted(problem.receipts, key=lambda receipt: receipt.arrives):
            units += [receipt.arrives] * int(receipt.quantity) * (receipt.product == row.product)
        for order in sorted(problem.orders, key=lambda order: ranks[order.order]):
            units += units_of(order.order) * ((order.kind, order.product) == ("stock", row.product))
        names = [name for product, name in claims if product == row.product]
        for name in sorted(names, key=lambda name: (ranks[name], name)):
            short, size = len(claims[row.product, name]) - len(units), row.batch_size
            if short > 0 and any(route.product == row.product for route in problem.routes):
                added, quantity = f"{name}/{row.product}", short + (-short % size if size else 0)
                empty = dict.fromkeys(("next_step", "release", "due"))
                make(SimpleNamespace(order=added, product=row.product, quantity=quantity, **empty))
                units, ranks[added] = units + units_of(added), ranks[name]
            elif short > 0:
                units += [row.lead_time or 0] * short
            for user in claims[row.product, name]:
                sources[user].append(unit := units.pop(0))
                if isinstance(unit, Batch):
                    ranks[unit.order.order] = min(ranks[unit.order.order], ranks[name])
    return batches, sources
