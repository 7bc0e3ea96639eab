"""The paper's random instances (section 4)."""

import math
from random import Random
from typing import Annotated

from pydantic import Field

from schedkit import Column, Settings
from schedkit_lssp.construct import first_lanes
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.model import Lssp, Machine, Order, Product, Recipe
from schedkit_lssp.plant import Plant

_MIN_RUN = 2
_ORDERS_TO_DRAW = 20_000


class GeneratorSettings(Settings):
    days: Annotated[int, Field(ge=1, le=2000), Column("The paper's T.", "days")] = 7
    machines: Annotated[int, Field(ge=1, le=200), Column("How many machines.")] = 3
    products: Annotated[int, Field(ge=1, le=300), Column("How many products.")] = 5
    max_setups: Annotated[
        int | None, Field(ge=1), Column("The paper's L, runs per machine. By default 3 a day.")
    ] = None


def generate(rng: Random, settings: GeneratorSettings) -> Lssp:
    """Redraws until the constructive heuristic meets every order, within a limit on the effort."""
    draws = _ORDERS_TO_DRAW // (settings.days * settings.products + 100)
    for _ in range(max(draws, 3)):
        problem = _draw(rng, settings)
        plant = Plant(problem)
        plan = plant.plan(first_lanes(plant))
        if LsspEvaluator(problem).evaluate(plan).feasible:
            break
    return problem


def _draw(rng: Random, settings: GeneratorSettings) -> Lssp:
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
    lead = min(recipe.setup_time for recipe in recipes) + _MIN_RUN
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
