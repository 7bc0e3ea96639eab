"""Tiny instances, and random ones with every column."""

from random import Random

from schedkit_jobs import Jobs, JobsPlan

HORIZON = 10


def instance(routes, orders, machines=("M1",), **tables):
    machines = [row if isinstance(row, dict) else {"machine": row} for row in machines]
    products = dict.fromkeys(row["product"] for row in routes)
    return Jobs.model_validate(
        {
            "products": [{"product": name} for name in products],
            "machines": machines,
            "routes": routes,
            "orders": orders,
            **tables,
        }
    )


def plan(*rows):
    names = (
        "order",
        "step",
        "machine",
        "setup_start",
        "start",
        "end",
        "tool",
        "clean_start",
        "batch",
    )
    return JobsPlan.model_validate(
        {"operations": [dict(zip(names, row, strict=False)) for row in rows]}
    )


def random_instance(seed, count=2, horizon=HORIZON):
    """Product A has two steps and B one. The first order is for A."""
    rng = Random(seed)

    def maybe(*values):
        return rng.choice((None, None, *values))

    def route(product, step, machine):
        wait = rng.choice((0, 0, 1))
        return (
            {
                "product": product,
                "step": step,
                "machine": machine,
                "hours": 1,
                "rate": maybe(2),
                "run_cost": rng.randint(0, 3),
            }
            | {
                "setup_time": rng.randint(0, 1),
                "setup_cost": maybe(3),
                "tool": maybe("T", "T"),
                "crew": maybe("C", "C"),
            }
            | {"min_wait": wait, "max_wait": maybe(wait, wait + 1)}
        )

    def some(*rows):
        return [row for row in rows if rng.random() < 0.4]

    routes = [route(*key, rng.choice(("M1", "M2", "G"))) for key in (("A", 1), ("A", 2), ("B", 1))]
    if routes[2]["machine"] == "G":
        routes += some(route("B", 1, "M2"))
    for row in routes[:]:
        if rng.random() < 0.25:
            routes.append(route(row["product"], row["step"], row["machine"]) | {"tool": "U"})
    needs = [
        {"product": rng.choice("AB"), "step": maybe(1), "machine": maybe("M1", "G")}
        | {"resource": rng.choice("SSSCT"), "amount": rng.choice((1, 1, 1.5, 2))}
        | {"during": rng.choice(("run", "setup", "both"))}
        for _ in range(rng.choice((0, 0, 2, 3)))
    ]
    for need in needs:
        need["amount"] = need["amount"] if need["resource"] == "S" else 1
    products = ["A", "B", *(rng.choice("AB") for _ in range(count - 2))]
    orders = [
        {
            "order": f"O{number}",
            "product": product,
            "quantity": 2,
            "release": maybe(1, 2),
            "due": maybe(-1, 3, 5),
        }
        | {"deadline": maybe(horizon - 2) if horizon else None, "late_rate": maybe(1)}
        for number, product in enumerate(products)
    ]
    if count == 2 and rng.random() < 0.3:
        orders[0]["next_step"] = 2
        orders.append({"order": "O2", "product": "B", "quantity": 2, "due": 2})
    return instance(
        routes,
        orders,
        [
            {"machine": "M1", "group": "G", "initial_product": maybe("A", "B")},
            {"machine": "M2", "group": "G", "efficiency": rng.choice((1, 0.5))},
        ],
        horizon=horizon,
        makespan_cost=maybe(2),
        late_rate=3,
        start_date="2027-03-01 00:00",
        resources=[
            {"resource": "T", "count": rng.choice((1, 1, 2))},
            {"resource": "U"},
            {"resource": "C", "count": rng.choice((1, 1, 2))},
            {"resource": "S", "count": 3},
        ],
        needs=needs,
        links=some({"before": "O1", "after": "O0"}),
        changeovers=some(
            {
                "from_product": "A",
                "to_product": "B",
                "setup_time": 2,
                "forbidden": rng.random() < 0.5,
            },
            {"machine": "M1", "from_product": "A", "to_product": "A", "setup_time": 1},
            {"machine": "G", "from_product": "A", "to_product": "A", "setup_cost": 1},
        ),
        attributes=[{"product": name, "attribute": "colour", "value": name} for name in "AB"],
        switches=some({"attribute": "colour", "from_value": "B", "setup_time": 1, "setup_cost": 2}),
        shifts=some({"machine": rng.choice(("M2", "G")), "start": "01:00", "end": "00:00"}),
        downtime=some(
            {"machine": "M1", "start": 3, "end": 4},
            {"machine": maybe("M2", "G"), "start": 5, "end": 6, "pause": True},
        ),
    )


def random_process(seed, count=2, horizon=HORIZON):
    """A `random_instance` with batches, loads, vessels, cleaning and materials.

    A is made from B, and both from W, which is bought. With two orders there are 4 steps at most.
    """
    rng, tables = Random(-seed - 1), random_instance(seed, count, horizon).model_dump()
    routes, orders = tables["routes"], list(tables["orders"][:count])

    def maybe(*values):
        return rng.choice((None, None, *values))

    timeless = rng.choice(routes)
    for route in routes:
        route |= {"overlap": rng.choice((0, 0, 1, 2)), "blocks": rng.random() < 0.5}
        if route["rate"] is None:
            route |= rng.choice(({}, {}, {"load_size": 1.5}, {"hours": 2}))
            route["hours"] *= route is not timeless
    for machine in tables["machines"]:
        if rng.random() < 0.4:
            machine |= {"clean_every": rng.randint(3, 6), "cleaned_at": rng.choice((0, -2, -9))}
            machine |= rng.choice(
                ({"clean_time": 1}, {"clean_cost": 1}, {"clean_time": 1, "clean_cost": 4})
            )
    first, second = orders[:2]
    products = {name: {"product": name} for name in "ABW"}
    products["W"] |= {"initial_stock": rng.choice((0, 0, 2)), "lead_time": maybe(2, 3)}
    materials = [{"product": "A", "step": maybe(2), "material": "W", "quantity": 1}]
    materials *= rng.random() < 0.4
    case = rng.choice(("batches", "stock", "sale", "added", "two"))
    if case == "batches":
        products["B"]["batch_size"], second["quantity"] = 4, 6
    elif case == "two":
        first["next_step"], second["product"] = None, "A"
    elif case == "stock":
        second["kind"] = "stock"
        orders.append({"order": "S", "product": "B", "kind": "sale", "quantity": 1, "due": 2})
        materials.append({"product": "A", "step": maybe(2), "material": "B", "quantity": 0.5})
    elif case == "sale":
        products["B"] |= {"batch_size": 2, "initial_stock": rng.choice((0, 1, 3))}
        second |= {"kind": "sale", "quantity": 4, "release": None}
        tables["links"] = []
    else:
        materials.append({"product": "A", "step": maybe(2), "material": "B", "quantity": 1})
        materials.append({"product": "B", "material": "W", "quantity": 0.5})
    receipts = [{"product": "W", "arrives": rng.randint(0, 3), "quantity": 1}] * rng.randint(0, 1)
    tables |= {"products": list(products.values()), "orders": orders, "max_early": maybe(2)}
    return Jobs.model_validate(tables | {"materials": materials, "receipts": receipts})
