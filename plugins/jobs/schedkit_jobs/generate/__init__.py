"""Random order books for three kinds of plant."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from schedkit import Column, Settings
from schedkit_jobs.generate import process
from schedkit_jobs.model import Jobs

_Count = Annotated[int, Field(ge=1, le=100_000)]
_Rows = list[dict[str, Any]]
_COLOURS = ("white", "yellow", "red", "blue", "black")
_SHIFTS = {
    "always": ([], 1.0),
    "weekdays": ([{"days": "Mon-Fri", "start": "06:00", "end": "06:00"}], 120 / 168),
    "two": ([{"days": "Mon-Fri", "start": "06:00", "end": "22:00"}], 80 / 168),
}
_PRODUCTS_PER_MOULD, _PRESSES_PER_SETTER = 2, 8


class GeneratorSettings(Settings):
    family: Annotated[
        Literal["shop", "flow", "presses"],
        Column(
            "Routes that differ; one route through stages; or one step with moulds and setters."
        ),
    ] = "shop"
    orders: Annotated[_Count, Column("How many orders.")] = 60
    products: Annotated[_Count | None, Column("By default a third as many as orders.")] = None
    steps: Annotated[
        Annotated[int, Field(ge=1, le=50)],
        Column("Groups of machines, and so the most steps of a route."),
    ] = 4
    machines: Annotated[
        Annotated[int, Field(ge=1, le=1000)], Column("In all; at least one for each group.")
    ] = 8
    load: Annotated[
        PositiveFloat, Column("The work over the working hours up to the last due time.")
    ] = 0.9
    max_wait: Annotated[NonNegativeFloat | None, Column("Between steps.", "h")] = None
    shifts: Annotated[Literal["always", "weekdays", "two"], Column("When the machines work.")] = (
        "always"
    )
    tools: Annotated[
        bool, Column("In a shop or a flow, whether the first group needs moulds and setters.")
    ] = False
    operators: Annotated[bool, Column("Whether each last step needs an operator.")] = False
    batches: Annotated[bool, Column("Whether orders are made in batches and loads.")] = False
    vessels: Annotated[bool, Column("Whether a batch blocks until its last step starts.")] = False
    cleaning: Annotated[bool, Column("Whether the last group is cleaned by the clock.")] = False
    materials: Annotated[bool, Column("Whether there are bases, purchases and sales.")] = False
    max_early: Annotated[NonNegativeFloat | None, Column("As in the instance.", "h")] = None


def generate(rng: Random, settings: GeneratorSettings) -> Jobs:
    groups = [f"G{number + 1}" for number in range(min(settings.steps, settings.machines))]
    products = [f"P{number + 1}" for number in range(settings.products or -(-settings.orders // 3))]
    machines: _Rows = [
        {"machine": f"M{number + 1}", "group": groups[number * len(groups) // settings.machines]}
        | {"efficiency": rng.choice((0.8, 0.9, 1.0, 1.0, 1.2))}
        for number in range(settings.machines)
    ]
    tables = (_presses if settings.family == "presses" else _stages)(
        rng, settings, products, groups
    )
    tables["attributes"] += [
        {"product": name, "attribute": "colour", "value": rng.choice(_COLOURS)} for name in products
    ]
    tables["switches"] += _colour_switches()
    shifts, staffed = _SHIFTS[settings.shifts]
    whole = {
        "name": f"{settings.family}: {settings.orders} orders on {settings.machines} machines",
        "start_date": "2027-03-01 00:00" if shifts else None,
        "late_rate": 2,
        "max_early": settings.max_early,
        "products": [{"product": name} for name in products],
        "machines": machines,
        "orders": _orders(rng, settings, products, tables["routes"], staffed),
        "shifts": shifts,
        **tables,
    }
    for is_wanted, add in (
        (settings.batches, process.add_batches),
        (settings.vessels, process.add_vessels),
        (settings.cleaning, process.add_cleaning),
        (settings.operators, process.add_operators),
        (settings.materials, process.add_materials),
    ):
        if is_wanted:
            add(rng, whole)
    return Jobs.model_validate(whole)


def _stages(
    rng: Random, settings: GeneratorSettings, products: list[str], groups: list[str]
) -> dict[str, _Rows]:
    routes = []
    for product in products:
        visits = (
            groups
            if settings.family == "flow"
            else rng.sample(groups, rng.randint(-(-len(groups) // 2), len(groups)))
        )
        routes += [
            {"product": product, "step": 10 * step, "machine": group, "rate": rng.randint(10, 60)}
            | {"setup_time": rng.choice((0.25, 0.5, 1.0)), "max_wait": settings.max_wait}
            for step, group in enumerate(visits, 1)
        ]
    tables: dict[str, _Rows] = {"routes": routes, "attributes": [], "switches": []}
    if settings.tools:
        moulds = [f"Mould {number // _PRODUCTS_PER_MOULD + 1}" for number in range(len(products))]
        uses = dict(zip(products, moulds, strict=True))
        tables["resources"] = _resources(settings, dict.fromkeys(moulds))
        for route in routes:
            if route["machine"] == groups[0]:
                route |= {"tool": uses[str(route["product"])], "crew": "Setters"}
    return tables


def _resources(settings: GeneratorSettings, moulds: Iterable[str]) -> _Rows:
    setters = {"resource": "Setters", "count": -(-settings.machines // _PRESSES_PER_SETTER)}
    return [setters, *({"resource": name} for name in moulds)]


def _presses(
    rng: Random, settings: GeneratorSettings, products: list[str], groups: list[str]
) -> dict[str, _Rows]:
    moulds = {
        f"Mould {number + 1}": groups[number % len(groups)]
        for number in range(-(-len(products) // _PRODUCTS_PER_MOULD))
    }
    uses = dict(zip(products, rng.choices(list(moulds), k=len(products)), strict=True))
    return {
        "resources": _resources(settings, moulds),
        "routes": [
            {
                "product": product,
                "machine": moulds[mould],
                "rate": rng.randint(3, 20),
                "tool": mould,
                "crew": "Setters",
            }
            for product, mould in uses.items()
        ],
        "attributes": [
            {"product": product, "attribute": "mould", "value": mould}
            for product, mould in uses.items()
        ],
        "switches": [{"attribute": "mould", "setup_time": 2}],
    }


def _colour_switches() -> Iterator[dict[str, Any]]:
    """Going lighter takes longer."""
    yield {"attribute": "colour", "setup_time": 0.25}
    for light, new in enumerate(_COLOURS):
        for dark, old in enumerate(_COLOURS[light + 1 :], 1):
            yield {
                "attribute": "colour",
                "from_value": old,
                "to_value": new,
                "setup_time": 0.25 + 0.25 * dark,
            }


def _orders(
    rng: Random, settings: GeneratorSettings, products: list[str], routes: _Rows, staffed: float
) -> _Rows:
    paces = dict.fromkeys(products, 0.0)
    for route in routes:
        paces[route["product"]] += 1 / route["rate"]
    wanted = [(rng.choice(products), 10 * rng.randint(2, 20)) for _ in range(settings.orders)]
    spans = [paces[product] * quantity / staffed for product, quantity in wanted]
    period = sum(spans) / settings.machines / settings.load
    return [
        {"order": f"O{number}", "product": product, "quantity": quantity}
        | {"due": round(span + period * rng.random()), "late_rate": rng.choice((None, None, 1, 5))}
        for number, ((product, quantity), span) in enumerate(zip(wanted, spans, strict=True), 1)
    ]
