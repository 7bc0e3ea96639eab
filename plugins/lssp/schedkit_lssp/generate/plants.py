"""Plants with a calendar, shifts and changeovers by attribute."""

from random import Random
from typing import Any

from schedkit_lssp.generate.settings import GeneratorSettings
from schedkit_lssp.model import Lssp

Rows = list[dict[str, Any]]

_RATE = 100
_WEEKLY_HOURS = 5 * 15.5
_SHADES = ("white", "yellow", "red", "black")


def order_book(rng: Random, settings: GeneratorSettings) -> Lssp:
    """Named orders that may be late by the hour, some overdue. There are no costs."""
    data = _hall(rng, settings)
    products, days = data["products"], settings.days
    count = max(len(products) * days // 10, 2)
    size = _demand(settings) / count
    orders = [
        {
            "order": f"SO-{number}",
            "product": rng.choice(products)["product"],
            "due": 24 * rng.randint(-1, days),
            "quantity": max(1, round(size * rng.uniform(0.3, 1.7))),
        }
        for number in range(1001, 1001 + count)
    ]
    for product in products:
        product["unmet_cost"] = 1
    return Lssp.model_validate(data | {"orders": orders, "late_rate": 0.002})


def stocked_plant(rng: Random, settings: GeneratorSettings) -> Lssp:
    """Daily sales that are lost if short, with safety, maximum and closing stock and whole lots."""
    data, orders = _hall(rng, settings), []
    for recipe in data["recipes"]:
        recipe["run_cost"] = rng.choice([40, 50, 60])
    for product in data["products"]:
        daily = _demand(settings) / settings.days / settings.products * rng.uniform(0.4, 1.6)
        cover = max(daily, _RATE)
        product |= {"holding_rate": 0.002, "lost_cost": 6, "initial_stock": round(4 * daily)}
        product |= {"safety_stock": round(daily), "safety_rate": 0.02}
        product |= {"max_stock": round(12 * cover), "closing_stock": round(daily)}
        product["lot_size"] = rng.choice([None, 50, 200])
        orders += [
            {
                "product": product["product"],
                "due": 24 * day,
                "quantity": round(daily * rng.uniform(0.5, 1.5)) + 1,
            }
            for day in range(1, settings.days + 1)
        ]
    return Lssp.model_validate(data | {"orders": orders})


def _demand(settings: GeneratorSettings) -> float:
    return settings.load * settings.machines * _RATE * _WEEKLY_HOURS * settings.days / 7


def _hall(rng: Random, settings: GeneratorSettings) -> dict[str, Any]:
    products = [f"P{number}" for number in range(1, settings.products + 1)]
    machines = [f"M{number}" for number in range(1, settings.machines + 1)]
    shades = {name: rng.choice(_SHADES) for name in products}
    makers = {
        name: {rng.choice(machines), *(m for m in machines if rng.random() < 0.5)}
        for name in products
    }
    stop = 24 * rng.randrange(settings.days) + 8
    darkest, lightest = ([p for p in products if shades[p] == _SHADES[at]] for at in (-1, 0))
    return {
        "name": f"lssp-{settings.family}-{settings.days}d-{len(machines)}m-{len(products)}p",
        "start_date": "2027-03-01",
        "horizon": 24 * settings.days,
        "products": [{"product": name} for name in products],
        "machines": [
            {"machine": name, "min_run": 1, "max_setups": settings.max_setups}
            | {"efficiency": rng.choice([0.8, 0.9, 1]), "initial_product": rng.choice(products)}
            for name in machines
        ],
        "recipes": [
            {"machine": machine, "product": name, "rate": rng.randint(_RATE, 3 * _RATE // 2)}
            | {"setup_time": 0.25}
            for machine in machines
            for name in products
            if machine in makers[name]
        ],
        "attributes": [
            {"product": name, "attribute": attribute, "value": value}
            for name in products
            for attribute, value in (("shade", shades[name]), ("pack", rng.choice("SML")))
        ],
        "switches": [
            {"attribute": "pack", "setup_time": 1.5},
            {"attribute": "shade", "setup_time": 0.5},
            {"attribute": "shade", "from_value": shades[products[0]], "setup_time": 2},
        ],
        "changeovers": [
            {"from_product": dark, "to_product": light, "forbidden": True}
            for dark in darkest[:5]
            for light in lightest[:5]
        ],
        "shifts": _shifts(machines),
        "downtime": [
            {"start": 12, "end": 12.5, "repeat": "daily", "pause": True},
            {"machine": rng.choice(machines), "start": stop, "end": stop + 4},
        ],
    }


def _shifts(machines: list[str]) -> Rows:
    """Of several machines, the last also works on Saturdays."""
    longer = [{"machine": name, "days": "Mon-Sat"} for name in machines[1:][-1:]]
    return [row | {"start": "06:00", "end": "22:00"} for row in ({"days": "Mon-Fri"}, *longer)]
