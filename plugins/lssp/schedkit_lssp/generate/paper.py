"""The paper's random instances (section 4)."""

import math
from random import Random

from schedkit_lssp.generate.settings import GeneratorSettings
from schedkit_lssp.model import Lssp, Machine, Order, Product, Recipe

_MIN_RUN = 2


def paper_instance(rng: Random, settings: GeneratorSettings) -> Lssp:
    days, runs = settings.days, settings.max_setups or 3 * settings.days
    products = [f"P{number}" for number in range(1, settings.products + 1)]
    machines, recipes = [], []
    for name in (f"M{number}" for number in range(1, settings.machines + 1)):
        capacity = 1 + rng.uniform(1, 2)
        longest, rate = math.floor(rng.uniform(5, 7)), math.floor(3 * capacity)
        machines.append(Machine(machine=name, min_run=_MIN_RUN, max_run=longest, max_setups=runs))
        for product in products:
            hours = math.floor(2 * capacity + rng.uniform(3, 5))
            terms = {"run_cost": 10 * rate, "setup_time": hours, "setup_cost": 300 * hours}
            recipes.append(Recipe(machine=name, product=product, rate=rate, **terms))
    lead = min(recipe.setup_time or 0 for recipe in recipes) + _MIN_RUN
    counts = [max(1, math.floor(rng.uniform(days / 2, days + 1))) for _ in products]
    spread = 24 * days / max(counts)
    orders = [
        order
        for product, count in zip(products, counts, strict=True)
        for order in _orders(rng, product, count, lead, spread)
    ]
    return Lssp(
        name=f"lssp-{days}d-{runs}l-{settings.machines}m-{settings.products}p",
        horizon=max(24 * days, *(order.due for order in orders)),
        products=tuple(Product(product=name) for name in products),
        machines=tuple(machines),
        recipes=tuple(recipes),
        orders=tuple(orders),
    )


def _orders(rng: Random, product: str, count: int, lead: float, spread: float) -> list[Order]:
    due, orders = 2 * lead + math.floor(rng.random() * spread), []
    for number in range(1, count + 1):
        gap = lead + 2 * math.floor(rng.random() * spread)
        holding = 100 if number == count else 5 * gap
        quantity = rng.randint(10, 20)
        orders.append(Order(product=product, due=due, quantity=quantity, holding_cost=holding))
        due += gap
    return orders
