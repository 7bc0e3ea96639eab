"""Small plants, and a brute-force solver that shares no code with the plugin."""

import itertools
import math
from pathlib import Path
from random import Random

import schedkit
from schedkit_batchdesign.multipurpose import Multipurpose

EXAMPLES = Path(__file__).parents[4] / "plugins" / "batchdesign" / "examples"


def example(name):
    return schedkit.read(EXAMPLES / f"multipurpose-{name}.json")


def rows(columns, values):
    return [dict(zip(columns.split(), row, strict=True)) for row in values]


def plant(tasks, cleanups=(), *, max_units=2, exponent=0.5, **settings):
    """Tasks are (product, step, type, time, size factor). Each product needs 1 per hour."""
    types, products = (dict.fromkeys(task[column] for task in tasks) for column in (2, 0))
    return Multipurpose(
        **{"horizon": 100, "min_fill": 0.8, **settings},
        unit_types=rows(
            "type cost_factor cost_exponent max_units",
            [(name, 10, exponent, max_units) for name in types],
        ),
        products=rows("product demand", [(name, 100) for name in products]),
        tasks=rows("product step type time size_factor", tasks),
        cleanups=rows("type from_product to_product time", cleanups),
    )


def awkward_plant(seed, products=3, steps=2, max_units=2, exponents=(0.4, 0.6, 1.0)):
    """Whole hours, routes that return to a type, and clean-ups that a detour may spare."""
    rng = Random(seed)
    names = "ABCDEFGH"[:products]
    tasks = [
        (name, step, rng.choice("xy"), rng.randint(1, 3), rng.choice((4, 5, 6, 8, 10)))
        for name in names
        for step in range(rng.randint(1, steps))
    ]
    types = sorted({task[2] for task in tasks})
    hours = rng.choice([(0,), (0, 1), (0, 0, 0, 5)])
    cleanups = [(kind, a, b, rng.choice(hours)) for kind in types for a in names for b in names]
    return plant(
        tasks,
        cleanups,
        max_units=rng.randint(1, max_units) if seed % 4 == 0 else max_units,
        exponent=rng.choice(exponents),
        min_fill=rng.choice((0, 0.5, 0.8, 0.8, 1)),
        transfer_time=rng.choice((0, 0, 1)),
    )


def cheapest_on_whole_hours(problem, below=math.inf):
    """The least cost with cycle and starts on whole hours, for up to two units of a type."""
    cleanup = {(c.type, c.from_product, c.to_product): c.time for c in problem.cleanups}
    names, move = [row.product for row in problem.products], problem.transfer_time
    options = [(kind, _designs(problem, kind)) for kind in problem.unit_types]
    offsets = {
        task: sum(
            t.time + move for t in problem.tasks if t.product == task.product and t.step < task.step
        )
        for task in problem.tasks
    }

    def keeps_apart(crew, starts, cycle):
        order = sorted(crew, key=lambda t: (starts[t.product] + offsets[t]) % cycle)
        times = [(starts[t.product] + offsets[t]) % cycle for t in order]
        return all(
            at + a.time + 2 * move + cleanup.get((a.type, a.product, b.product), 0) <= then
            for a, b, at, then in zip(
                order, order[1:] + order[:1], times, [*times[1:], times[0] + cycle], strict=True
            )
        )

    def price(kind, size, cycle):
        return kind.cost_factor * cycle**kind.cost_exponent * size

    if not all(designs for _, designs in options):
        return below
    for cycle in range(1, 31):
        if sum(price(kind, designs[0][0], cycle) for kind, designs in options) >= below:
            break
        for later in itertools.product(range(cycle), repeat=len(names) - 1):
            starts, cost = dict(zip(names, (0, *later), strict=True)), 0
            for kind, designs in options:
                fitting = (
                    size
                    for size, crews in designs
                    if cost + price(kind, size, cycle) < below
                    and all(keeps_apart(crew, starts, cycle) for crew in crews)
                )
                cost += price(kind, next(fitting, math.inf), cycle)
            below = min(below, cost)
    return below


def _designs(problem, kind):
    """Each way to give units to tasks, at the best crossing of two limits on their volumes."""
    tasks = [task for task in problem.tasks if task.type == kind.type]
    fill = problem.min_fill
    found = []
    choices = [(1, 0), (0, 1), (1, 1)] if kind.max_units > 1 else [(1, 0)]
    for uses in itertools.product(choices, repeat=len(tasks)):
        needs = [(*units, task.size_factor) for units, task in zip(uses, tasks, strict=True)]
        lines = [(1, 0, 0), (0, 1, 0), *needs, *((a, b, w / fill) for a, b, w in needs if fill)]
        sizes = []
        for (a, b, p), (c, d, q) in itertools.combinations(lines, 2):
            if det := a * d - b * c:
                x, y = (p * d - b * q) / det, (a * q - p * c) / det
                if min(x, y) >= 0 and all(
                    fill * (i * x + j * y) - 1e-9 <= w <= i * x + j * y + 1e-9 for i, j, w in needs
                ):
                    sizes.append(x**kind.cost_exponent + y**kind.cost_exponent)
        crews = [[t for t, units in zip(tasks, uses, strict=True) if units[u]] for u in (0, 1)]
        if sizes:
            found.append((min(sizes), [crew for crew in crews if crew]))
    return sorted(found, key=lambda design: design[0])
