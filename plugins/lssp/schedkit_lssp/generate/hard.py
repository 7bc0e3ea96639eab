"""Two kinds of instance that search finds hard: little spare time, and many changeovers."""

import math
from random import Random
from typing import Any

from schedkit_lssp.generate.settings import GeneratorSettings
from schedkit_lssp.model import Lssp

_DAY, _SHIFT = 24, 22


def tight_instance(rng: Random, settings: GeneratorSettings) -> Lssp:
    """Firm daily orders. A stop each night makes every day pay its own set-ups."""
    data, days = _frame(settings), range(1, settings.days + 1)
    share = _SHIFT * settings.machines / settings.products
    orders, recipes = [], []
    for product in (row["product"] for row in data["products"]):
        holding, cost = rng.randint(1, 5), 100 * rng.randint(2, 10)
        # Some of the first orders are missing, which gives the plant time to get ahead.
        orders += [
            {"product": product, "due": _DAY * day, "quantity": rng.randint(20, 180)}
            | {"holding_cost": holding}
            for day in days
            if day > 4 or rng.random() < 0.7
        ]
        terms = {"rate": round(100 / (settings.load * share), 3), "run_cost": 0, "setup_cost": cost}
        terms["setup_time"] = round(rng.uniform(0.08, 0.4) * share, 3)
        recipes += [
            {"machine": row["machine"], "product": product, **terms} for row in data["machines"]
        ]
    stops = [{"start": 0, "end": _DAY - _SHIFT, "repeat": "daily"}]
    return Lssp.model_validate(data | {"orders": orders, "recipes": recipes, "downtime": stops})


def changeover_instance(rng: Random, settings: GeneratorSettings) -> Lssp:
    """A firm order of each product each week, and changeovers that differ a hundredfold."""
    data, weeks = _frame(settings), max(1, settings.days // 7)
    products = [row["product"] for row in data["products"]]
    hours = settings.load * _DAY * settings.days * settings.machines / (weeks * len(products))
    places = {name: (rng.random(), rng.random(), rng.random()) for name in products}

    def cost(one: str, other: str) -> int:
        """The distance between the two, and more uphill than down."""
        climb = max(places[other][2] - places[one][2], 0.0)
        plain = 300 * math.dist(places[one][:2], places[other][:2]) + 150 * climb
        return 0 if one == other else 1 + round(plain * rng.uniform(0.8, 1.2))

    for machine in data["machines"]:
        machine |= {"initial_product": rng.choice(products), "min_run": round(hours / 3, 3)}
    data["recipes"] = [
        {"machine": row["machine"], "product": name, "rate": 10, "run_cost": 0}
        for row in data["machines"]
        for name in products
    ]
    data["changeovers"] = [
        {"from_product": one, "to_product": other, "setup_cost": cost(one, other)}
        for one in products
        for other in products
    ]
    data["orders"] = [
        {"product": name, "due": _DAY * settings.days * week / weeks}
        | {"quantity": round(10 * hours * rng.uniform(0.5, 1.5), 2), "holding_cost": 3 / hours}
        for name in products
        for week in range(1, weeks + 1)
    ]
    return Lssp.model_validate(data)


def _frame(settings: GeneratorSettings) -> dict[str, Any]:
    size = f"{settings.days}d-{settings.machines}m-{settings.products}p"
    return {
        "name": f"lssp-{settings.family}-{size}",
        "horizon": _DAY * settings.days,
        "products": [{"product": f"P{number + 1}"} for number in range(settings.products)],
        "machines": [
            {"machine": f"M{number + 1}", "max_setups": settings.max_setups}
            for number in range(settings.machines)
        ],
    }
