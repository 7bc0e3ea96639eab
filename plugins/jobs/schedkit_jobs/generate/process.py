"""Adds the rules of a process plant to the tables of a random order book."""

from random import Random
from typing import Any

Tables = dict[str, Any]

_PRODUCTS_PER_BASE, _MACHINES_PER_OPERATOR = 4, 3


def add_batches(rng: Random, tables: Tables) -> None:
    """Each route's first step also takes a time for each load."""
    for product in tables["products"]:
        product["batch_size"] = rng.choice((40, 60, 80))
    for first, *_ in _routes(tables).values():
        first |= {"hours": 0.25, "load_size": 30}


def add_vessels(_rng: Random, tables: Tables) -> None:
    """A batch waits where it is for its last step, which starts while it is pumped over."""
    for steps in _routes(tables).values():
        for route in steps[-2:-1]:
            route |= {"blocks": True, "overlap": 0.25}


def add_cleaning(rng: Random, tables: Tables) -> None:
    for machine in tables["machines"]:
        if machine["group"] == tables["machines"][-1]["group"]:
            machine |= {"clean_every": 120, "clean_time": 3, "cleaned_at": -rng.randint(0, 60)}


def add_operators(rng: Random, tables: Tables) -> None:
    count = -(-len(tables["machines"]) // _MACHINES_PER_OPERATOR)
    tables["resources"] = [*tables.get("resources", ()), {"resource": "Operators", "count": count}]
    tables["needs"] = [
        {"product": name, "step": steps[-1].get("step", 1), "resource": "Operators"}
        | {"amount": rng.choice((0.5, 1)), "during": rng.choice(("run", "setup", "both"))}
        for name, steps in _routes(tables).items()
    ]


def add_materials(rng: Random, tables: Tables) -> None:
    """Products are made from bases, and those from powder. Some orders are sold from stock."""
    routes, orders = _routes(tables), tables["orders"]
    bases = {name: f"Base {at // _PRODUCTS_PER_BASE + 1}" for at, name in enumerate(routes)}
    total, last = sum(row["quantity"] for row in orders), max(row["due"] for row in orders)
    for product in tables["products"]:
        product["initial_stock"] = rng.choice((0, 0, 50))
    for order in orders:
        order["kind"] = rng.choice(("make", "make", "sale", "sale", "stock"))
    tables["materials"] = []
    for name, base in bases.items():
        tables["materials"] += [
            {"product": name, "material": base, "quantity": 0.5},
            {"product": name, "step": routes[name][-1].get("step", 1), "material": "Cartons"}
            | {"quantity": 0.1},
        ]
    for base in dict.fromkeys(bases.values()):
        tables["products"].append({"product": base, "batch_size": 200, "initial_stock": 100})
        tables["materials"].append({"product": base, "material": "Powder", "quantity": 1})
        group = tables["machines"][0]["group"]
        tables["routes"].append({"product": base, "machine": group, "hours": 1, "setup_time": 0.5})
    tables["products"] += [
        {"product": "Powder", "initial_stock": total // 5, "lead_time": round(0.4 * last)},
        {"product": "Cartons", "initial_stock": total // 20, "lead_time": 24},
    ]
    tables["receipts"] = [
        {"product": "Powder", "arrives": round(0.2 * last), "quantity": total // 5}
    ]


def _routes(tables: Tables) -> dict[str, list[dict[str, Any]]]:
    routes: dict[str, list[dict[str, Any]]] = {}
    for route in tables["routes"]:
        routes.setdefault(route["product"], []).append(route)
    return routes
