"""Small instances, and answers worked out without the code under test."""

import itertools
import math
from pathlib import Path
from random import Random

import schedkit
from schedkit_batchdesign.multiproduct import Design, Multiproduct

EXAMPLES = Path(__file__).parents[4] / "plugins" / "batchdesign" / "examples"


def paper_example(number, campaign):
    return schedkit.read(EXAMPLES / f"multiproduct-example{number}-{campaign}.json")


def changed(problem, **changes):
    return Multiproduct(**problem.model_dump() | changes)


def with_stage(problem, name, **changes):
    stages = [row.model_dump() | (changes if row.stage == name else {}) for row in problem.stages]
    return changed(problem, stages=stages)


def solve(problem, algorithm="exact", iterations=200_000, **options):
    return schedkit.solve(problem, algorithm, iterations=iterations, workers=1, **options)


def plant(times, horizon, campaign="single", demand=1, **tables):
    """`times` maps each product to its hours by stage. Size factors are 1, and cost is volume."""
    stages = [f"S{k + 1}" for k in range(len(next(iter(times.values()))))]
    data = {
        "horizon": horizon,
        "campaign": campaign,
        "stages": [{"stage": k, "cost_factor": 1, "cost_exponent": 1} for k in stages],
        "products": [{"product": p, "demand": demand} for p in times],
        "tasks": [
            {"product": p, "stage": k, "time": time, "size_factor": 1}
            for p in times
            for k, time in zip(stages, times[p], strict=True)
        ],
    }
    return Multiproduct(**data | tables)


def design(volumes, batches, sequence=(), counts=None):
    """`batches` maps each product to (batches, batch size)."""
    return Design(
        units=[
            {"stage": f"S{k + 1}", "volume": volume, "count": counts[k] if counts else 1}
            for k, volume in enumerate(volumes)
        ],
        products=[{"product": p, "batches": n, "batch_size": b} for p, (n, b) in batches.items()],
        sequence=[{"product": p, "batches": n} for p, n in sequence],
    )


def tiny(seed, campaign):
    """A random instance with every feature, small enough to enumerate. It may be infeasible."""
    rng = Random(seed)
    products, stages = "ABC"[: rng.randint(1, 3)], ["S1", "S2", "S3"][: rng.randint(1, 3)]
    long = campaign == "long"
    rows, sizes = [], []
    for stage in stages:
        row = {"stage": stage, "cost_factor": rng.choice([1, 5, 20])}
        row["cost_exponent"] = rng.choice([0.4, 0.6, 0.6, 1.3])
        row["min_volume"] = rng.choice([None, None, 40])
        row["max_volume"] = rng.choice([None, 160, 300])
        row["max_units"] = rng.randint(1, 3) if long else 1
        if rng.random() < 0.3:
            sizes += [{"stage": stage, "volume": v} for v in (30, 75, 120, 250)]
        rows.append(row)
    cleanups = [
        {"stage": stage, "from_product": a, "to_product": b, "time": rng.choice([0.5, 2, 15])}
        for stage, a, b in itertools.product(stages, products, products)
        if not long and rng.random() < 0.25
    ]
    return Multiproduct(
        horizon=rng.randint(14, 34),
        campaign=campaign,
        transfer_time=rng.choice([0, 0.25]),
        stages=rows,
        products=[{"product": p, "demand": rng.randint(20, 100)} for p in products],
        tasks=[
            {
                "product": product,
                "stage": stage,
                "time": rng.choice([3, 4, 6.5] if stage == "S1" else [0, 1, 2.5, 7]),
                "size_factor": rng.randint(1, 4),
                "transfer_time": rng.choice([None, None, 0, 1]),
            }
            for product in products
            for stage in stages
        ],
        cleanups=cleanups,
        sizes=sizes,
    )


def _route(problem, product):
    """When each stage begins to fill and is empty again, for a batch that starts at 0."""
    clock, filling, route = 0.0, problem.transfer_time, []
    for stage in problem.stages:
        task = next(t for t in problem.tasks if (t.product, t.stage) == (product, stage.stage))
        emptying = problem.transfer_time if task.transfer_time is None else task.transfer_time
        route.append((stage.stage, clock, clock + filling + task.time + emptying))
        clock, filling = clock + filling + task.time, emptying
    return route


def simulated_makespan(problem, batches):
    """Book the batches on the units one by one, each as early as it can pass without waiting."""
    cleanups = {(c.stage, c.from_product, c.to_product): c.time for c in problem.cleanups}
    free, before = {row.stage: 0.0 for row in problem.stages}, None
    for product in batches:
        route = _route(problem, product)
        start = max(free[k] + cleanups.get((k, before, product), 0) - at for k, at, _ in route)
        free, before = {k: start + until for k, _, until in route}, product
    return max(free.values())


def _price(problem, batches, counts):
    """The cheapest units for these batches; infinite if none is large enough."""
    demand, total = {row.product: row.demand for row in problem.products}, 0.0
    for stage, count in zip(problem.stages, counts, strict=True):
        tasks = [task for task in problem.tasks if task.stage == stage.stage]
        needed = max(t.size_factor * demand[t.product] / batches[t.product] for t in tasks)
        needed = max(needed, stage.min_volume or 0)
        offered = [size.volume for size in problem.sizes if size.stage == stage.stage] or [needed]
        fitting = [v for v in offered if needed - 1e-9 <= v <= (stage.max_volume or v) + 1e-9]
        total += count * stage.cost_factor * min(fitting, default=math.inf) ** stage.cost_exponent
    return total


def cheapest_by_enumeration(problem):
    """Try every order of batches that fits the horizon. Infinite if there is no plan."""
    names = [row.product for row in problem.products]
    best, orders, seen = math.inf, [[]], {}
    while orders:
        order = orders.pop(0)
        for name in names:
            longer = [*order, name]
            if problem.campaign == "single" and name in order and order[-1] != name:
                continue
            counts, hours = {p: longer.count(p) for p in names}, simulated_makespan(problem, longer)
            key = (name, *counts.values())
            if hours <= problem.horizon + 1e-9 and hours < seen.get(key, math.inf):
                seen[key] = hours
                orders.append(longer)
                if all(counts.values()):
                    best = min(best, _price(problem, counts, [1] * len(problem.stages)))
    return best


def cheapest_on_a_grid(problem, steps=24):
    """Long campaigns: every number of units, and the horizon shared out in `steps` parts."""
    names, best = [row.product for row in problem.products], math.inf
    routes = {name: _route(problem, name) for name in names}
    for counts in itertools.product(*(range(1, row.max_units + 1) for row in problem.stages)):
        cycles = [
            max((until - at) / n for (_, at, until), n in zip(routes[name], counts, strict=True))
            for name in names
        ]
        for cuts in itertools.combinations(range(1, steps), len(names) - 1):
            shares = [(b - a) / steps for a, b in itertools.pairwise([0, *cuts, steps])]
            batches = [problem.horizon * s / cycle for s, cycle in zip(shares, cycles, strict=True)]
            best = min(best, _price(problem, dict(zip(names, batches, strict=True)), counts))
    return best
